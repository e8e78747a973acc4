#include "fpga/backend/emulation/rate_adapted_sink.h"

namespace axv {

void RateAdaptedSink::configure(const VideoFormat& format)
{
    VideoFormat shown = format;
    // A format that the bus cannot carry is for the raster to refuse, before the size is.
    if (accepts(*format.pixels)) {
        if (const Mode mode = modes_.choose(format); !mode.runsAt(format.rate)) {
            shown.rate = mode.rate;
            shown.scan = format.interlaced() ? Scan::Interleaved : Scan::Progressive;
        }
    }
    raster_->configure(shown);

    if (rateAdapter_)
        rateAdapter_->flush();
    rateAdapter_.reset();
    if (shown != format)
        rateAdapter_.emplace(
            format, shown.rate, services_,
            [this](const auto& frame, const auto& info) { return raster_->write(frame, info); });
}

Flow RateAdaptedSink::write(const ConstFrameView& frame, const FrameInfo& info)
{
    return rateAdapter_ ? rateAdapter_->write(frame, info) : raster_->write(frame, info);
}

Flow RateAdaptedSink::drain()
{
    const Flow flow = rateAdapter_ ? rateAdapter_->drain() : Flow::Ok;
    return flow == Flow::Ok ? raster_->drain() : flow;
}

void RateAdaptedSink::flush()
{
    if (rateAdapter_)
        rateAdapter_->flush();
    raster_->flush();
}

} // namespace axv
