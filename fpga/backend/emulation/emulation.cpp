#include "fpga/backend/emulation/emulation.h"

#include <atomic>
#include <utility>

#include "fpga/backend/chain/chain_options.h"
#include "fpga/backend/chain/dma_filter.h"
#include "fpga/backend/emulation/direct_sink.h"
#include "fpga/backend/emulation/emulated_input.h"
#include "fpga/backend/emulation/emulated_output.h"
#include "fpga/backend/emulation/genlocked_sink.h"
#include "fpga/backend/emulation/made_up_chains.h"
#include "fpga/backend/emulation/rate_adapted_sink.h"
#include "fpga/design/board_file.h"
#include "fpga/frames/pattern_source.h"
#include "fpga/script/script.h"
#include "fpga/transport/stream_receiver.h"

namespace axv {

namespace {

std::unique_ptr<FrameSource> openReceiver(const Settings& settings, const ElementServices& services)
{
    const ReceiverOptions options = receiverOptionsOf(settings);
    return std::make_unique<StreamReceiver>(openHostInput(options, services.waiter), options,
                                            services);
}

std::unique_ptr<HostOutput> openHostOutput(const Settings& settings, bool hasRaster,
                                           const ElementServices& services)
{
    return std::make_unique<HostOutput>(outletOptionsOf(settings),
                                        hasRaster ? std::optional(settings.raster) : std::nullopt,
                                        services);
}

/// With the chain's loop-back as `link`, unless the user has named a file or link.
Settings withLoopLink(Settings settings, const Chain& chain)
{
    if (!settings.hasHostStream())
        settings.link = chain.loopLink;
    return settings;
}

MakeSimulatedCore simulatedCoresOf(const Chain& chain, const Settings& settings,
                                   const ElementServices& services, SimulateCores simulate)
{
    return simulate != nullptr ? simulate(chain, settings, services) : nullptr;
}

/// `location` or `link` takes the place of the chain's own input.
CaptureSide emulatedCaptureSide(Chain chain, bool controlsPattern, const Settings& given,
                                const ElementServices& services, SimulateCores simulate)
{
    const Settings settings = withLoopLink(given, chain);
    const std::string first = chain.design.instanceAt(chain.hops.front()).name;
    const bool hasOwnInput = chain.generates() || chain.startsAtCable();
    if (!settings.hasHostStream() && !hasOwnInput)
        throw Error(ErrorKind::Settings,
                    "Nothing on the board feeds {}, so the emulation has no stream for it. Set "
                    "location or link.",
                    first);
    if (settings.hasHostStream() && hasOwnInput)
        chain = chain.without(chain.generates() ? chain.hops.front() : *chain.bridge());
    if (controlsPattern && !chain.painter())
        throw Error(ErrorKind::Settings,
                    "Nothing feeds {} on this board, so it has no input for location or link.",
                    first);

    const ReceiverOptions input = receiverOptionsOf(settings);
    EmulatedInputOptions options{
        settings.hasHostStream() ? openHostInput(input, services.waiter) : nullptr,
        input.injections, input.timeout, simulatedCoresOf(chain, given, services, simulate)};
    return emulateCapture(std::move(chain), std::move(options), services);
}

std::unique_ptr<FrameSource> openEmulatedCapture(const Chain& chain, bool controlsPattern,
                                                 const Settings& settings,
                                                 const ElementServices& services,
                                                 SimulateCores simulate)
{
    const CaptureOptions options = captureOptionsOf(settings, chain, controlsPattern);
    return std::make_unique<DmaSource>(
        emulatedCaptureSide(chain, controlsPattern, settings, services, simulate), options,
        services);
}

OutputSide emulatedOutputSide(const Chain& chain, bool hasRaster, const Settings& settings,
                              const ElementServices& services, SimulateCores simulate)
{
    return emulateOutput(chain, openHostOutput(withLoopLink(settings, chain), hasRaster, services),
                         services.reporter, simulatedCoresOf(chain, settings, services, simulate));
}

std::unique_ptr<FrameSink> openFrameBuffer(const Settings& settings,
                                           const ElementServices& services)
{
    if (settings.board.empty())
        return std::make_unique<GenlockedSink>(settings.bus, settings.frameBuffer,
                                               outletOptionsOf(settings), services, nullptr);

    Chain chain = findOutputChain(readDesign(settings.board), settings.core, settings.bus);
    if (chain.hops.size() > 1 && (chain.hops.size() > 2 || !chain.endsAtCable()))
        throw Error(ErrorKind::Settings,
                    "refresh-rate gives the stream as it leaves {}, but on this board it goes on "
                    "through {}. Leave one of the two out.",
                    chain.dmaName(), chain.design.instanceAt(chain.hops[1]).name);
    const OutputOptions options = outputOptionsOf(settings, chain);
    FrameBufferSettings frameBuffer = settings.frameBuffer;
    frameBuffer.stores = frameStoresOf(settings, chain);
    if (frameBuffer.stores == 0)
        throw Error(ErrorKind::Settings, "refresh-rate needs frame stores, and {} has none.",
                    chain.dmaName());
    if (chain.design.script && !chain.design.script->steps.empty())
        throw Error(ErrorKind::Settings, "With refresh-rate no frame passes the board's cores, so "
                                         "the steps of its file cannot run.");
    chain.hops.resize(1);
    auto judge = std::make_unique<DmaSink>(
        emulateOutput(chain, openHostOutput(Settings(), false, services), services.reporter),
        options, services);
    return std::make_unique<GenlockedSink>(options.bus, frameBuffer,
                                           outletOptionsOf(withLoopLink(settings, chain)), services,
                                           std::move(judge));
}

/// Whether no core of Xilinx's would make or take such a stream.
bool isForeignBus(const BusSettings& bus)
{
    return isIntel(bus.protocol) || hasFieldPackets(bus.protocol) || !bus.pixelLayout.empty();
}

void checkHasNoBlanking(Protocol protocol)
{
    if (protocol == Protocol::IntelRaster || protocol == Protocol::Clocked)
        throw Error(ErrorKind::Settings,
                    "protocol={} has blanking, which a VDMA does not send. Use fullrastersink.",
                    nameIn(kProtocolNames, protocol));
}

std::unique_ptr<FrameSink> openBoardlessRaster(const Settings& settings,
                                               const ElementServices& services)
{
    const BusSettings bus = settings.bus.orElse({.protocol = Protocol::IntelRaster});
    if (bus.protocol != Protocol::IntelRaster && bus.protocol != Protocol::Clocked)
        throw Error(ErrorKind::Settings,
                    "protocol={} has no blanking, so it cannot carry a raster. Use intel-raster "
                    "or clocked, or send it with vdmasink.",
                    nameIn(kProtocolNames, bus.protocol));
    const ModeChoice modes(settings.raster);
    return std::make_unique<RateAdaptedSink>(
        std::make_unique<DirectSink>(bus, modes, openHostOutput(settings, true, services),
                                     services),
        modes, services);
}

std::unique_ptr<FrameSink> openBoardRaster(const Settings& settings,
                                           const ElementServices& services, SimulateCores simulate)
{
    const Chain chain = findDisplayChain(readDesign(settings.board), settings.core);
    const OutputOptions options = displayOptionsOf(settings, chain);
    ModeChoice modes(settings.raster, chain.displayLimits());
    return std::make_unique<RateAdaptedSink>(
        std::make_unique<DmaSink>(emulatedOutputSide(chain, true, settings, services, simulate),
                                  options, services),
        std::move(modes), services);
}

} // namespace

std::unique_ptr<FrameSource> emulatePatternSource(const Settings& settings,
                                                  const ElementServices& services,
                                                  SimulateCores simulate)
{
    if (!settings.board.empty())
        return openEmulatedCapture(
            findCaptureChain(readDesign(settings.board), settings.core, true, settings.bus), true,
            settings, services, simulate);
    if (settings.hasHostStream())
        return std::make_unique<PatternOverlay>(openReceiver(settings, services), settings.live,
                                                services.threads);
    checkNeedsNoInput(settings.pattern);
    if (!settings.inject.empty())
        throw Error(ErrorKind::Settings,
                    "inject needs a stream to damage. Set location, link or board.");
    return std::make_unique<PatternSource>(settings.bus, settings.live, services.threads);
}

std::unique_ptr<FrameSource> emulateStreamSource(const Settings& settings,
                                                 const ElementServices& services,
                                                 SimulateCores simulate)
{
    if (!settings.board.empty())
        return openEmulatedCapture(
            findCaptureChain(readDesign(settings.board), settings.core, false, settings.bus), false,
            settings, services, simulate);
    if (settings.hasHostStream())
        return openReceiver(settings, services);
    if (isForeignBus(settings.bus))
        throw Error(ErrorKind::Settings,
                    "{} needs a stream to read: set location, link or rtl. Without one, "
                    "the emulated cores are Xilinx's.",
                    settings.bus.pixelLayout.empty()
                        ? fmt::format("protocol={}", nameIn(kProtocolNames, settings.bus.protocol))
                        : "pixel-layout");
    return openEmulatedCapture(madeUpCapture(), false, settings, services, nullptr);
}

std::unique_ptr<FrameSink> emulateVdmaSink(const Settings& settings,
                                           const ElementServices& services, SimulateCores simulate)
{
    if (settings.board.empty())
        checkHasNoBlanking(settings.bus.protocol);
    if (!settings.frameBuffer.refreshRate.isZero())
        return openFrameBuffer(settings, services);
    // The limits of Xilinx's core do not bind such a stream.
    if (settings.board.empty() && isForeignBus(settings.bus))
        return std::make_unique<DirectSink>(settings.bus, std::nullopt,
                                            openHostOutput(settings, false, services), services);

    const Chain chain = settings.board.empty() ? madeUpOutput(settings.frameBuffer.stores)
                                               : findOutputChain(readDesign(settings.board),
                                                                 settings.core, settings.bus);
    const OutputOptions options = outputOptionsOf(settings, chain);
    return std::make_unique<DmaSink>(emulatedOutputSide(chain, false, settings, services, simulate),
                                     options, services);
}

std::unique_ptr<FrameSink>
emulateRasterSink(const Settings& settings, const ElementServices& services, SimulateCores simulate)
{
    if (settings.raster.tready && settings.raster.fifoDepth != 0)
        throw Error(
            ErrorKind::Settings,
            "fifo-depth needs tready=false: with TREADY the raster waits for its receiver.");
    return settings.board.empty() ? openBoardlessRaster(settings, services)
                                  : openBoardRaster(settings, services, simulate);
}

FrameFilter emulateFilter(const Settings& settings, const FilterServices& services,
                          SimulateCores simulate)
{
    static std::atomic<unsigned> loopBacks = 0;
    Settings sending = settings;
    sending.link = fmt::format("loop-back #{}", ++loopBacks);
    Settings receiving = sending;
    receiving.inject.clear();
    // Whatever stops the loop-back stops its sender, which then says so.
    receiving.timeoutMs = 0;
    if (settings.board.empty())
        return {emulateVdmaSink(sending, services.input),
                emulateStreamSource(receiving, services.output)};

    const FilterChains chains =
        findFilterChains(readDesign(settings.board), settings.core, settings.bus);
    const OutputOptions options = filterInputOptionsOf(settings, chains.input);
    OutputSide input = emulatedOutputSide(chains.input, false, sending, services.input, simulate);
    return openDmaFilter(
        std::move(input), options,
        emulatedCaptureSide(chains.output, false, receiving, services.output, simulate),
        filterOutputOptionsOf(receiving, chains.output), services);
}

} // namespace axv
