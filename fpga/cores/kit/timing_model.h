#pragma once

#include <functional>
#include <optional>

#include "fpga/stream/raster.h"
#include "fpga/stream/stream.h"

namespace axv {

/// What a core with clocked input passes its timing signals on to, and takes its enable from.
class TimingDetector {
public:
    virtual ~TimingDetector() = default;

    virtual void sense(const ClockedRun& run) = 0;
    virtual bool locked() const = 0;
    /// Which field the latest picture is, if the video is known to be interlaced.
    virtual std::optional<unsigned> field() const = 0;
};

/// A raster, and the signals that carry it.
struct RasterPlan {
    VideoTiming timing; // In pixels.
    RasterSignals signals;

    bool operator==(const RasterPlan&) const = default;
};

/// A timing controller's model, as the model of the core that it serves sees it.
class TimingModel {
public:
    virtual ~TimingModel() = default;

    virtual TimingDetector& detector() = 0;
    /// Sends the generator's raster to `input` while `clockEnable` holds. Until then it stands
    /// still.
    virtual void drive(StreamSink& input, std::function<bool()> clockEnable) = 0;
    /// The video clock, which is asked for at each frame. At 0 Hz the generator stands still.
    virtual void followClock(std::function<uint64_t()> clockHz) = 0;
    /// What the generator's registers and clock make, with the rest taken from `wanted`.
    virtual RasterPlan programmed(const RasterPlan& wanted, unsigned pixelsPerClock) = 0;
};

} // namespace axv
