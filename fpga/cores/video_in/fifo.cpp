#include "fpga/cores/video_in/fifo.h"

#include <algorithm>
#include <cmath>

#include "fpga/base/arithmetic.h"
#include "fpga/base/error.h"
#include "fpga/video/bandwidth.h"

namespace axv {

namespace {

constexpr unsigned kLeastDepth = kFifoDepths.front();
constexpr unsigned kGreatestDepth = kFifoDepths.back();
constexpr unsigned kHeadroom = 16;
/// Video clocks before the reading side learns of a write.
constexpr unsigned kCrossingClocks = 6;

/// Rounds up, but not for the last bit of a ratio that a double cannot hold.
uint64_t wholeBeats(double beats)
{
    return static_cast<uint64_t>(std::max(std::ceil(beats - 1e-6), 0.0));
}

} // namespace

void VideoInSettings::check() const
{
    if (fifoDepth < kLeastDepth || fifoDepth > kGreatestDepth)
        throw Error(ErrorKind::Settings, "Video In's FIFO can be {} to {} deep, not {}.",
                    kLeastDepth, kGreatestDepth, fifoDepth);
    if (hysteresis > fifoDepth - kHeadroom)
        throw Error(ErrorKind::Settings,
                    "Video In's hysteresis ({}) must be at least {} below its FIFO's depth ({}).",
                    hysteresis, kHeadroom, fifoDepth);
    if (!std::isfinite(clockRatio) || clockRatio <= 0)
        throw Error(ErrorKind::Settings, "Video In's clock ratio must be above 0, not {}.",
                    clockRatio);
    if (std::isnan(stall) || stall < 0 || stall > 1)
        throw Error(ErrorKind::Settings, "Video In's stall must be 0 to 1, not {}.", stall);
}

unsigned leastFifoDepth(unsigned activeClocks, double clockRatio)
{
    return kLeastDepth + static_cast<unsigned>(wholeBeats(activeClocks * (1 - clockRatio)));
}

std::optional<uint64_t> leastFifoDepth(const VideoTiming& timing, unsigned pixelsPerClock,
                                       double aclkHz)
{
    const PixelRates rates = pixelRates(timing, timing.frameRate());
    if (bufferingFor(rates, aclkHz * pixelsPerClock) == Buffering::Insufficient)
        return std::nullopt;
    const double ratio = aclkHz * pixelsPerClock / rates.active;
    const unsigned active = ceilDiv(timing.width, pixelsPerClock);
    const double leftEachLine = active - ratio * timing.htotal() / pixelsPerClock;
    return leastFifoDepth(active, ratio) + wholeBeats(leftEachLine * (timing.fieldHeight() - 1));
}

FifoLevel::FifoLevel(const VideoInSettings& settings)
    : depth_(settings.fifoDepth), startLevel_(settings.hysteresis + kCrossingClocks),
      readsPerClock_(settings.clockRatio * (1 - settings.stall))
{
    settings.check();
}

void FifoLevel::idle(uint64_t clocks)
{
    level_ = std::max(level_ - readsPerClock_ * static_cast<double>(clocks), 0.0);
}

uint64_t FifoLevel::write(uint64_t beats)
{
    const auto written = static_cast<double>(beats);
    // Once it has run empty, the FIFO is not read until it holds its cushion or a line's end.
    const double unread = level_ > 0 ? 0 : std::min(written, startLevel_);
    const double level = level_ + written - readsPerClock_ * (written - unread);
    level_ = std::clamp(level, 0.0, depth_);
    return std::min(wholeBeats(level - depth_), beats);
}

void FifoLevel::keep(uint64_t beats)
{
    level_ = std::max(level_, static_cast<double>(beats));
}

} // namespace axv
