#include "fpga/backend/uio/uio_display.h"

#include "fpga/base/error.h"

namespace axv {

UioDisplay::UioDisplay(const Board& board, const OutputRoute& route, const Settings& settings,
                       Host host)
    : UioSender(board, route, settings, std::move(host)), modes_(settings.raster),
      generator_(this->board().claimVtc(*route.generator).access(), bus().pixelsPerClock)
{
}

UioDisplay::~UioDisplay()
{
    try {
        // The VDMA first: it halts only while its stream is taken.
        stop();
        if (timing_)
            generator_.stopGenerator();
    } catch (const std::exception&) {
        // The buffers are safe, and there is nobody left to tell.
    }
}

void UioDisplay::configure(const VideoFormat& format)
{
    const Mode mode = modes_.choose(format);
    const bool changes = mode.timing != timing_;
    if (changes)
        stop();
    UioSender::configure(format);
    if (!changes)
        return;

    timing_.reset();
    generator_.control().reset();
    generator_.startGenerator(mode.timing, {bus().format, bus().componentWidth}, modes_.signals());
    timing_ = mode.timing;
    const double clockMhz = static_cast<double>(mode.timing.pixelClockHz) / 1e6;
    host().reporter.announce(
        fmt::format("The mode is {}: {}. The design must supply its video clock of {:.3f} MHz.",
                    mode.name, toString(mode.timing), clockMhz / bus().pixelsPerClock));
}

} // namespace axv
