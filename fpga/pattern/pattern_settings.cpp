#include "fpga/pattern/pattern_settings.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv {

namespace {

void checkAtMost(std::string_view name, unsigned value, unsigned largest)
{
    if (value > largest)
        throw Error(ErrorKind::Settings, "{}={} does not fit its register, which holds 0 to {}.",
                    name, value, largest);
}

} // namespace

void PatternSettings::check() const
{
    if (std::none_of(kPatternNames.begin(), kPatternNames.end(),
                     [this](const auto& entry) { return entry.value == pattern; }))
        throw Error(ErrorKind::Settings, "There is no pattern {}. The patterns are {}.",
                    static_cast<unsigned>(pattern), namesIn(kPatternNames));

    checkAtMost("motion-speed", motionSpeed, kMaxMotionSpeed);
    checkAtMost("box-size", boxSize, kMaxPosition);
    checkAtMost("box-color", boxColor, kMaxBoxColor);
    checkAtMost("cross-hairs-x", crossHairsX, kMaxPosition);
    checkAtMost("cross-hairs-y", crossHairsY, kMaxPosition);
    checkAtMost("mask", mask, kMaxMask);
    checkAtMost("stuck-threshold", stuckThreshold, kMaxStuckThreshold);
    checkAtMost("noise-gain", noiseGain, kMaxNoiseGain);
    checkAtMost("zone-plate-h-start", zonePlateHStart, kMaxZonePlate);
    checkAtMost("zone-plate-h-delta", zonePlateHDelta, kMaxZonePlate);
    checkAtMost("zone-plate-v-start", zonePlateVStart, kMaxZonePlate);
    checkAtMost("zone-plate-v-delta", zonePlateVDelta, kMaxZonePlate);
}

} // namespace axv
