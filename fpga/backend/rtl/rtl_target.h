#pragma once

#include <map>
#include <optional>
#include <string>

#include "fpga/backend/rtl/rtl_run.h"
#include "fpga/frames/element_services.h"
#include "fpga/script/script_target.h"

namespace axv {

/// A simulation's registers and ports, as a script sees them.
class RtlTarget : public ScriptTarget {
public:
    /// Gives an agent a command, and returns its answer.
    using Ask = std::function<uint64_t(uint32_t agent, std::span<const uint8_t> command,
                                       std::string subject)>;

    /// `run` has been prepared.
    RtlTarget(const RtlRun& run, ElementServices services, Ask ask)
        : run_(run), services_(std::move(services)), ask_(std::move(ask))
    {
    }

    Location locate(const Action& action, bool isShared) override;
    Flow wait(std::chrono::milliseconds duration) override;
    /// Setting a port takes a cycle already.
    void holdPulse() override {}

private:
    Location locateRegister(const Action& action);
    Location locatePort(const Action& action, size_t index);
    const RegisterPort& slaveCalled(std::string_view name) const;
    uint64_t offsetOf(std::string_view name);
    uint64_t askPorts(const harness::PortAccess& access);

    const RtlRun& run_;
    ElementServices services_;
    Ask ask_;
    std::optional<std::map<std::string, uint64_t>> offsets_;
    bool hasSkippedI2c_ = false;
};

} // namespace axv
