#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "fpga/cores/kit/scheduler.h"

// The MMCM or PLL inside a clock generator: output = input × multiplier / divider / output divider.

namespace axv {

/// The multiplier and the output divider count eighths.
struct MmcmSetting {
    static constexpr unsigned kWhole = 8;

    unsigned divider = 1;
    unsigned multiplier = 0;
    unsigned outputDivider = 0;

    bool operator==(const MmcmSetting&) const = default;
};

/// "× 37.125 / 5 / 1".
std::string toString(const MmcmSetting& setting);

/// One as it was built. The defaults are those of the slowest 7 series part.
struct Mmcm {
    static constexpr unsigned kMostOutputDivider = 128;
    static constexpr uint64_t kSlowestInputHz = 10'000'000;
    static constexpr uint64_t kFastestInputHz = 1'100'000'000;

    uint64_t inputHz = 100'000'000;
    uint64_t minVcoHz = 600'000'000;
    uint64_t maxVcoHz = 1'200'000'000;
    unsigned maxMultiplier = 64;
    bool hasFractionalMultiplier = false;
    bool hasFractionalOutput = false;
    /// Of logic between it and the clock's users.
    unsigned fixedDivider = 1;
    /// Other outputs depend on this one's divider and multiplier, so those stay.
    std::optional<MmcmSetting> fixedVco;

    /// After the fixed divider; 0 if it would not lock.
    uint64_t clockHzOf(const MmcmSetting& setting) const;
    /// The setting whose clock is nearest. It does not lock only if none does.
    MmcmSetting nearest(uint64_t clockHz) const;
};

/// The time that one takes to lock, and its clock.
class MmcmModel : public Model {
public:
    /// It is locked at power-on.
    MmcmModel(Scheduler& scheduler, const Mmcm& mmcm, const MmcmSetting& powerOn)
        : Model(scheduler), mmcm_(mmcm), clockHz_(mmcm.clockHzOf(powerOn))
    {
    }

    /// The clock stops until it has locked again.
    void reconfigure(const MmcmSetting& setting);
    uint64_t clockHz() const { return locksAt_ == kNever ? clockHz_ : 0; }
    bool locked() const { return clockHz() != 0; }

    Nanoseconds nextWork() const override { return locksAt_; }
    void step() override { locksAt_ = kNever; }

private:
    Mmcm mmcm_;
    uint64_t clockHz_;
    Nanoseconds locksAt_ = kNever;
};

/// Waits until `bit` of a clock generator's status is `level`, and throws if it never is.
void awaitClockStatus(const CoreAccess& core, uint32_t offset, uint32_t bit, bool level);

} // namespace axv
