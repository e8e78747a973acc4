#include "fpga/backend/choose.h"

#include "fpga/backend/pattern_source.h"
#include "fpga/backend/raster/emulated_raster.h"
#include "fpga/backend/stream_receiver.h"
#include "fpga/backend/vdma_sender.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

/// Throws unless the settings allow emulation, and says so where that is a fallback.
void requireEmulation(const Settings& settings, Reporter& reporter)
{
    const bool wantsHardware =
        settings.backend != Backend::Auto && settings.backend != Backend::Emulation;
    if (settings.hasHostStream() && (wantsHardware || !settings.device.empty()))
        throw Error(ErrorKind::Settings, "{} never touches hardware, so it cannot be used with {}.",
                    settings.location.empty() ? "link" : "location",
                    wantsHardware
                        ? fmt::format("backend={}", nameIn(kBackendNames, settings.backend))
                        : "device");
    if (wantsHardware || !settings.device.empty() || !settings.board.empty() ||
        !settings.core.empty())
        throw Error(ErrorKind::NotFound, "This version has no hardware back end.");
    if (settings.backend == Backend::Auto && !settings.hasHostStream())
        reporter.announce("Using emulation: this version has no hardware back end.");
}

std::unique_ptr<FrameSource> openReceiver(const Settings& settings, Host host)
{
    return std::make_unique<StreamReceiver>(openHostInput(settings, host.waiter), settings, host);
}

} // namespace

std::unique_ptr<FrameSource> openPatternSource(const Settings& settings, Host host)
{
    requireEmulation(settings, host.reporter);
    if (settings.hasHostStream())
        return std::make_unique<PatternOverlay>(openReceiver(settings, host), settings.live);
    checkNeedsNoInput(settings.pattern);
    if (!settings.inject.empty())
        throw Error(ErrorKind::Settings, "inject needs a stream to damage. Set location or link.");
    return std::make_unique<PatternSource>(settings.live);
}

std::unique_ptr<FrameSource> openStreamSource(const Settings& settings, Host host)
{
    requireEmulation(settings, host.reporter);
    if (!settings.hasHostStream())
        throw Error(ErrorKind::Settings, "There is no stream to read. Set location or link.");
    return openReceiver(settings, host);
}

std::unique_ptr<FrameSink> openVdmaSink(const Settings& settings, Host host)
{
    requireEmulation(settings, host.reporter);
    return std::make_unique<VdmaSender>(settings, host);
}

std::unique_ptr<FrameSink> openRasterSink(const Settings& settings, Host host)
{
    requireEmulation(settings, host.reporter);
    return std::make_unique<EmulatedRaster>(settings, host);
}

} // namespace axv
