#include "fpga/backend/emulation.h"

#include <atomic>
#include <optional>
#include <utility>

#include "fpga/backend/board/route.h"
#include "fpga/backend/capture/emulated_capture.h"
#include "fpga/backend/pattern_source.h"
#include "fpga/backend/raster/emulated_raster.h"
#include "fpga/backend/refreshing_sender.h"
#include "fpga/backend/stream_receiver.h"
#include "fpga/backend/vdma_sender.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

std::unique_ptr<FrameSource> openReceiver(const Settings& settings, Host host)
{
    const ReceiverOptions options = receiverOptionsOf(settings);
    return std::make_unique<StreamReceiver>(openHostInput(options, host.waiter), options, host);
}

std::unique_ptr<FrameSource> emulateBoardCapture(const Settings& settings, bool controlsPattern,
                                                 Host host)
{
    return emulateCapture(
        findCaptureRoute(readBoard(settings.board), settings.core, controlsPattern),
        controlsPattern, settings, std::move(host));
}

} // namespace

std::unique_ptr<FrameSource> emulatePatternSource(const Settings& settings, Host host)
{
    if (!settings.board.empty())
        return emulateBoardCapture(settings, true, std::move(host));
    if (settings.hasHostStream())
        return std::make_unique<PatternOverlay>(openReceiver(settings, host), settings.live,
                                                host.threads);
    checkNeedsNoInput(settings.pattern);
    if (!settings.inject.empty())
        throw Error(ErrorKind::Settings,
                    "inject needs a stream to damage. Set location, link or board.");
    return std::make_unique<PatternSource>(settings.live, host.threads);
}

std::unique_ptr<FrameSource> emulateStreamSource(const Settings& settings, Host host)
{
    if (!settings.board.empty())
        return emulateBoardCapture(settings, false, std::move(host));
    if (settings.hasHostStream())
        return openReceiver(settings, std::move(host));
    return emulateDefaultCapture(settings, std::move(host));
}

std::unique_ptr<FrameSink> emulateVdmaSink(const Settings& settings, Host host)
{
    Settings own = settings;
    std::optional<VdmaConfig> synthesised;
    if (!settings.board.empty()) {
        const OutputRoute route = findOutputRoute(readBoard(settings.board), settings.core);
        own.bus = boardBus(settings.bus, route.vdma.read);
        own.frameBuffer.stores = boardStores(settings.frameBuffer, route.vdma);
        if (!settings.hasHostStream())
            own.link = route.loopLink;
        synthesised = route.vdma.config;
    }
    if (own.frameBuffer.refreshRate.isZero())
        return std::make_unique<VdmaSender>(own, std::move(host), synthesised);
    return std::make_unique<RefreshingSender>(own, std::move(host), synthesised);
}

std::unique_ptr<FrameSink> emulateRasterSink(const Settings& settings, Host host)
{
    if (settings.board.empty())
        return std::make_unique<EmulatedRaster>(settings, std::move(host));
    const OutputRoute route = findDisplayRoute(readBoard(settings.board), settings.core);
    Settings own = settings;
    own.bus = boardRasterBus(settings.bus, route);
    return std::make_unique<EmulatedRaster>(own, std::move(host), route.vdma.config);
}

FrameFilter emulateFilter(const Settings& settings, FilterHosts hosts)
{
    static std::atomic<unsigned> loopBacks = 0;
    Settings sending = settings;
    sending.link = fmt::format("loop-back #{}", ++loopBacks);
    Settings receiving = sending;
    receiving.inject.clear();
    if (!settings.board.empty()) {
        const FilterRoute route = findFilterRoute(readBoard(settings.board), settings.core);
        sending.core = route.input.vdma.name;
        receiving.core = route.output.vdma.name;
    }
    // Whatever stops the loop-back stops its sender, which then says so.
    receiving.timeoutMs = 0;
    return {emulateVdmaSink(sending, std::move(hosts.input)),
            emulateStreamSource(receiving, std::move(hosts.output))};
}

} // namespace axv
