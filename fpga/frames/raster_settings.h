#pragma once

#include <array>
#include <string>

#include "fpga/base/named.h"
#include "fpga/video/timing.h"

namespace axv {

enum class PolarityChoice : uint8_t { Auto, High, Low };

inline constexpr std::array<Named<PolarityChoice>, 3> kPolarityChoiceNames{{
    {PolarityChoice::Auto, "auto", "The mode's own for a sync, and high for a blank"},
    {PolarityChoice::High, "high", "Active high"},
    {PolarityChoice::Low, "low", "Active low"},
}};

inline constexpr std::array<Named<TimingMode>, 2> kTimingModeNames{{
    {TimingMode::Sync, "sync", "Sync pulses, as in HDMI"},
    {TimingMode::Blank, "blank", "Blanking intervals, as in SDI"},
}};

/// The properties of fullrastersink.
struct RasterSettings {
    std::string mode;
    TimingMode timing = TimingMode::Sync;
    PolarityChoice hsyncPolarity = PolarityChoice::Auto;
    PolarityChoice vsyncPolarity = PolarityChoice::Auto;
    std::string connector;
    bool tready = true;
    unsigned fifoDepth = 0;
};

} // namespace axv
