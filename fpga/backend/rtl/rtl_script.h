#pragma once

#include "fpga/backend/rtl/rtl_target.h"
#include "fpga/frames/fault_gate.h"
#include "fpga/script/script_runner.h"

namespace axv {

/// An element's `script` and `registers`, in step with the frames of its simulation.
class RtlScript {
public:
    /// Returns once the latest command has been answered.
    using AwaitAnswer = std::function<Flow()>;

    /// `run` has been prepared. Touches nothing, and throws on any mistake.
    RtlScript(RtlRun& run, ElementServices services, AwaitAnswer awaitAnswer);
    ~RtlScript();
    RtlScript(const RtlScript&) = delete;
    RtlScript& operator=(const RtlScript&) = delete;

    /// Whether it matters where one frame ends and the next begins.
    bool followsFrames() const { return followsFrames_; }
    /// 0 for a side that is unknown. Throws if a value needs that.
    void setSize(unsigned width, unsigned height);

    Flow runBefore(uint64_t frame);
    Flow runEnd(std::optional<uint64_t> lastFrame);

private:
    uint64_t ask(uint32_t agent, std::span<const uint8_t> command, std::string subject);
    Flow outcome(Flow flow) const { return isCutOff_ ? Flow::Interrupted : flow; }

    RtlRun& run_;
    ElementServices services_;
    AwaitAnswer awaitAnswer_;
    bool followsFrames_ = false;
    /// A wait was interrupted, so what seems to be read from then on is not to be reported.
    bool isCutOff_ = false;
    FaultGate gate_{services_.reporter};
    RtlTarget target_;
    ScriptRunner runner_;
};

} // namespace axv
