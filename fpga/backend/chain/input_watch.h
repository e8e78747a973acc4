#pragma once

#include <memory>
#include <string>

#include "fpga/backend/chain/chain_input.h"
#include "fpga/backend/chain/chain_lines.h"
#include "fpga/frames/element_services.h"
#include "fpga/frames/stall_timer.h"

namespace axv {

/// Watches the input of a chain: what video it has, when that changes, and when it is silent.
class InputWatch {
public:
    static constexpr Nanoseconds kLongestSlice = std::chrono::milliseconds(100);

    InputWatch(CaptureSide& side, Timeout timeout, ElementServices services);

    /// Whether sense() can learn anything.
    bool canSense() const { return sensor_ || input_.traits().describesItself; }
    /// Waits until the input can say what it has.
    Flow sense(VideoHints& hints);
    /// Whether sense() is due again. Reports a loss of lock.
    bool hasChanged(uint64_t frame);

    /// How long a driver should wait before asking again.
    Nanoseconds slice() const { return stall_.slice(); }
    /// Takes the outcome of such a wait. Ok means to go on, after a fault if the timeout has
    /// passed.
    template <typename Why>
    Flow accountWait(WaitResult wait, uint64_t frame, Why&& whySilent)
    {
        const Flow flow = account(wait, frame);
        if (stall_.faultIsDue())
            reportSilence(frame, whySilent());
        return flow;
    }

    bool hasSensor() const { return sensor_ != nullptr; }
    /// Ahead of sense(), for a source that must find its receiver ready.
    void startSensor();

private:
    /// `video` is left empty unless the detector has a clock and a lock.
    WaitResult measure(std::optional<VideoHints>& video);
    bool takeLockLoss();
    std::string whyNoLock() const;
    Flow account(WaitResult wait, uint64_t frame);
    void reportEnd(uint64_t frame);
    void reportSilence(uint64_t frame, const std::string& why);

    ChainInput& input_;
    ElementServices services_;
    StallTimer stall_;
    std::optional<ChainLines> lines_;
    std::unique_ptr<InputSensor> sensor_;
    CoreClock* clock_ = nullptr;
    std::string sensorName_;
    bool sensorRuns_ = false;
    bool lacksClock_ = false;
};

} // namespace axv
