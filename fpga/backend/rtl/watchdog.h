#pragma once

#include <optional>
#include <utility>

#include "fpga/backend/rtl/rtl_options.h"

namespace axv {

/// Tells from a simulator's counts that its design has stopped making progress, and on which side.
class Watchdog {
public:
    Watchdog(const harness::Status& status, const Binding& binding, const RtlRequest& request)
        : status_(status), binding_(binding), timeout_(request.timeout),
          alwaysStalls_(request.stallOf(Side::Input) >= 1 || request.stallOf(Side::Output) >= 1),
          waves_(request.waves)
    {
    }

    /// How often to ask.
    Timeout period() const;
    /// `waited` is the time spent on the simulator since the last call, so pauses do not count.
    std::optional<Fault> check(Nanoseconds waited);

    Fault neverAccepts() const;
    Fault neverAnswers() const;
    /// "after 3 beats in and 1 out".
    std::string afterBeats() const;

private:
    /// How long a count has stood still.
    class Stillness {
    public:
        Nanoseconds update(uint64_t count, Nanoseconds waited)
        {
            return time_ = std::exchange(count_, count) == count ? time_ + waited : Nanoseconds();
        }

    private:
        uint64_t count_ = 0;
        Nanoseconds time_{};
    };

    Fault hangs() const;
    Fault faultOf(FaultKind kind, std::string_view side, uint64_t beats, std::string message) const;

    const harness::Status& status_;
    const Binding& binding_;
    Timeout timeout_;
    bool alwaysStalls_;
    std::string waves_;
    Stillness clock_;
    Stillness bothSides_;
    Stillness output_;
    uint64_t cyclesAtLastBeat_ = 0;
    uint64_t framesAtLastOutput_ = 0;
};

} // namespace axv
