#include "fpga/backend/v4l2/dv_timings.h"

#include <cmath>
#include <numeric>
#include <optional>

namespace axv::v4l2 {

Fraction rateOf(const v4l2_bt_timings& timings)
{
    const uint64_t pixels =
        uint64_t{V4L2_DV_BT_FRAME_WIDTH(&timings)} * V4L2_DV_BT_FRAME_HEIGHT(&timings);
    if (pixels == 0)
        return {};
    constexpr double kNtsc = 1.001;
    const bool reduced = (timings.flags & V4L2_DV_FL_REDUCED_FPS) != 0;
    const double rate = static_cast<double>(timings.pixelclock) / static_cast<double>(pixels);
    const double whole = std::round(rate);
    // A measured clock is a little off, but by less than half of the step down to NTSC's rates.
    const auto isNear = [&rate](double usual) { return std::abs(rate - usual) < usual * 0.0004; };
    if (isNear(whole) && !reduced)
        return {static_cast<uint32_t>(whole), 1};
    if (isNear(whole) || isNear(whole / kNtsc))
        return {static_cast<uint32_t>(whole) * 1000, 1001};
    const auto millihertz = static_cast<uint32_t>(std::lround(rate * 1000));
    const uint32_t common = std::gcd(millihertz, 1000U);
    return {millihertz / common, 1000 / common};
}

std::vector<v4l2_dv_timings> outputTimings(const DeviceNode& node)
{
    constexpr uint32_t kMost = 1024;
    v4l2_dv_timings current{};
    if (node.tryCall(VIDIOC_G_DV_TIMINGS, current) != 0)
        return {};
    std::vector<v4l2_dv_timings> all{current};
    for (uint32_t index = 0; index < kMost; ++index) {
        v4l2_enum_dv_timings entry{.index = index};
        if (node.tryCall(VIDIOC_ENUM_DV_TIMINGS, entry) != 0)
            break;
        all.push_back(entry.timings);
    }
    return all;
}

void chooseOutputTimings(const DeviceNode& node, const VideoFormat& video)
{
    const auto hertz = [](Fraction rate) { return 1.0 * rate.numerator / rate.denominator; };
    const auto distance = [&](const v4l2_dv_timings& timings) {
        return video.rate.isZero() ? 0 : std::abs(hertz(rateOf(timings.bt)) - hertz(video.rate));
    };
    std::optional<v4l2_dv_timings> best;
    for (const v4l2_dv_timings& timings : outputTimings(node)) {
        if (timings.bt.width == video.width && timings.bt.height == video.height &&
            (timings.bt.interlaced != 0) == video.interlaced() &&
            (!best || distance(timings) < distance(*best)))
            best = timings;
    }
    if (best)
        node.call(VIDIOC_S_DV_TIMINGS, *best, "set its timings");
}

} // namespace axv::v4l2
