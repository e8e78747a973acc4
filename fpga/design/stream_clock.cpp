#include "fpga/design/stream_clock.h"

#include "fpga/video/bandwidth.h"

namespace axv {

namespace {

/// Vivado's default for the FIFO between a stream and a raster.
constexpr double kOutputFifoBeats = 1024;

} // namespace

double pixelRateOf(const VideoFormat& video)
{
    return static_cast<double>(video.width) * video.height *
           static_cast<double>(video.rate.numerator) / static_cast<double>(video.rate.denominator);
}

double pixelRateOf(const VideoTiming& timing)
{
    return pixelRates(timing, timing.frameRate()).line;
}

std::optional<StreamClock> StreamClock::of(const Chain& chain)
{
    std::optional<StreamClock> slowest;
    for (const Endpoint hop : chain.hops) {
        const Channel& channel = chain.design.channelAt(hop);
        const StreamClock clock{channel.name, channel.clockHz, chain.busAt(hop).pixelsPerClock};
        if (clock.hertz != 0 && (!slowest || clock.pixelRate() < slowest->pixelRate()))
            slowest = clock;
    }
    return slowest;
}

bool StreamClock::isTooSlowFor(const VideoFormat& video) const
{
    return pixelRate() < pixelRateOf(video);
}

std::optional<unsigned> StreamClock::firstStarvedRow(const VideoTiming& timing) const
{
    // The FIFO is full at the first row. It falls during each, and recovers in the blanking.
    const PixelRates rates = pixelRates(timing, timing.frameRate());
    const double supply = pixelRate() / rates.active;
    const double spare = kOutputFifoBeats * pixelsPerClock - timing.width * (1 - supply);
    const double lostEachLine = timing.width - supply * timing.htotal();
    if (spare < 0)
        return 0;
    if (lostEachLine > 0 && spare / lostEachLine + 1 < timing.fieldHeight())
        return static_cast<unsigned>(spare / lostEachLine) + 1;
    // A small picture fits into the FIFO, which then never fills again.
    return pixelRate() < rates.frame ? std::optional(0U) : std::nullopt;
}

std::string StreamClock::blame(double neededPixelRate) const
{
    return fmt::format("The stream's clock is too slow: clock-hz of {} is {:.6g} MHz, and at {} a "
                       "clock this video needs {:.6g} MHz.",
                       channel, static_cast<double>(hertz) / 1e6, counted(pixelsPerClock, "pixel"),
                       neededPixelRate / pixelsPerClock / 1e6);
}

} // namespace axv
