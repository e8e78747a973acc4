#pragma once

#include <optional>
#include <string>

#include "fpga/backend/capture/capture_cores.h"
#include "fpga/backend/settings.h"
#include "fpga/cores/vtc/driver.h"

namespace axv {

/// Watches the input of a route: what video it has, when that changes, and when it is silent.
class InputWatch {
public:
    InputWatch(CaptureCores& cores, const CaptureRoute& route, Timeout timeout, Host host);

    /// Waits until the input can say what it has, which may be nothing at all.
    Flow sense(VideoHints& hints);
    /// Makes the detector run, if there is one, once the cores are ready.
    void startDetector();
    /// Whether sense() is due again. Reports a loss of lock.
    bool hasChanged(uint64_t frame);

    /// How long a driver should wait before asking again.
    static Nanoseconds sliceOf(Timeout timeout);
    Nanoseconds slice() const { return sliceOf(timeout_); }
    /// Takes the outcome of such a wait. Ok means to go on, after a fault if the timeout has
    /// passed.
    template <typename Why>
    Flow endured(Wait wait, uint64_t frame, Why&& whySilent)
    {
        const Flow flow = account(wait);
        if (faultIsDue())
            reportSilence(frame, whySilent());
        return flow;
    }

private:
    bool detectsSize() const;
    Flow account(Wait wait);
    bool faultIsDue();
    void reportSilence(uint64_t frame, const std::string& why);

    CaptureCores& cores_;
    const CaptureRoute& route_;
    Timeout timeout_;
    Host host_;
    std::optional<VtcDriver> detector_;
    Nanoseconds virtualSilence_{};
    Nanoseconds silence_{};
    bool reported_ = false;
};

} // namespace axv
