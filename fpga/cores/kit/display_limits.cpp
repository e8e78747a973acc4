#include "fpga/cores/kit/display_limits.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include <fmt/format.h>

namespace axv {

uint64_t DisplayLimits::pixelClockFor(const VideoTiming& timing) const
{
    if (nearestClockHz)
        return nearestClockHz(timing.pixelClockHz / pixelsPerClock) * pixelsPerClock;
    return fixedClockHz != 0 ? fixedClockHz * pixelsPerClock : timing.pixelClockHz;
}

double DisplayLimits::clockErrorOf(const VideoTiming& timing) const
{
    return std::abs(
        static_cast<double>(pixelClockFor(timing)) / static_cast<double>(timing.pixelClockHz) - 1);
}

std::string DisplayLimits::describeClockOf(const Mode& mode) const
{
    return fmt::format(
        "{} needs a pixel clock of {:.3f} MHz, and the design gives {:.3f} MHz ({:.1f}% off)",
        mode.name, static_cast<double>(mode.timing.pixelClockHz) / 1e6,
        static_cast<double>(pixelClockFor(mode.timing)) / 1e6, 100 * clockErrorOf(mode.timing));
}

bool DisplayLimits::allowsRasterOf(const VideoTiming& timing) const
{
    const auto shapeOf = [](const VideoTiming& each) {
        return std::tuple(each.width, each.height, each.interlaced, each.horizontal,
                          each.vertical[0].lines, each.vtotal());
    };
    return !raster || shapeOf(inPixels(*raster, pixelsPerClock)) == shapeOf(timing);
}

bool DisplayLimits::allows(const VideoTiming& timing) const
{
    return allowsRasterOf(timing) && clockErrorOf(timing) <= kWorstClockError;
}

std::vector<Mode> DisplayLimits::modes() const
{
    std::vector<Mode> allowed;
    for (const Mode& mode : standardModes()) {
        // A DMA cannot say which field it sends.
        if (!mode.timing.interlaced && allows(mode.timing))
            allowed.push_back(mode);
    }
    std::ranges::stable_sort(allowed, {}, [this](const Mode& mode) {
        return std::tuple(clockErrorOf(mode.timing) > kUsualClockError,
                          std::abs(std::lround(mode.timing.frameRate()) - 60), mode.vic == 0);
    });
    if (allowed.empty() && raster) {
        VideoTiming timing = inPixels(*raster, pixelsPerClock);
        timing.pixelClockHz = pixelClockFor(timing);
        allowed.push_back(modeOf(timing));
    }
    return allowed;
}

} // namespace axv
