#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <functional>

#include "fpga/stream/stream.h"
#include "gst/element.h"
#include "gst/ref.h"

namespace axv::gst {

/// Turns what the core reports into bus messages and `stats`.
class ElementReporter : public Reporter {
public:
    /// `forward` sends a Fault or BackendNote on, in order with the frames.
    ElementReporter(Element& owner, std::function<void(const StreamEvent&)> forward);

    /// Forgets the last run. If `faultsAreFatal`, fault() throws once it has reported.
    void reset(bool faultsAreFatal);

    void fault(const Fault& fault) override;
    void passOn(const BackendNote& note) override { forward_(note); }
    void count(Tally tally, uint64_t amount) override;
    void announce(const std::string& text) override;
    void warn(const std::string& text) override;

    /// From any thread.
    uint64_t total(Tally tally) const { return tallies_[static_cast<size_t>(tally)]; }
    Ref<GstStructure> stats() const;

private:
    /// Lets a burst of messages through, and after it a trickle.
    class Throttle {
    public:
        bool admits();

    private:
        std::chrono::steady_clock::time_point busyUntil_;
    };

    void post(GstMessageType type, const std::string& text) const;

    Element& owner_;
    std::function<void(const StreamEvent&)> forward_;
    bool faultsAreFatal_ = false;
    Throttle faultThrottle_;
    Throttle textThrottle_;
    std::array<std::atomic<uint64_t>, 4> tallies_{};
    std::array<std::atomic<uint64_t>, kFaultKindNames.size()> faults_{};
};

} // namespace axv::gst
