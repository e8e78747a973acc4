#include "fpga/backend/emulation/emulation.h"

#include <atomic>
#include <utility>

#include "fpga/backend/chain/chain_options.h"
#include "fpga/backend/chain/dma_filter.h"
#include "fpga/backend/emulation/direct_sink.h"
#include "fpga/backend/emulation/emulated_input.h"
#include "fpga/backend/emulation/emulated_output.h"
#include "fpga/backend/emulation/made_up_chains.h"
#include "fpga/backend/emulation/rate_adapted_sink.h"
#include "fpga/backend/emulation/refreshing_sender.h"
#include "fpga/backend/pattern_source.h"
#include "fpga/backend/stream_receiver.h"
#include "fpga/design/board_file.h"

namespace axv {

namespace {

std::unique_ptr<FrameSource> openReceiver(const Settings& settings, Host host)
{
    const ReceiverOptions options = receiverOptionsOf(settings);
    return std::make_unique<StreamReceiver>(openHostInput(options, host.waiter), options, host);
}

std::unique_ptr<HostOutput> openHostOutput(const Settings& settings, bool hasRaster,
                                           const Host& host)
{
    return std::make_unique<HostOutput>(
        outletOptionsOf(settings), hasRaster ? std::optional(settings.raster) : std::nullopt, host);
}

/// With the chain's loop-back as `link`, unless the user has named a file or link.
Settings withLoopLink(Settings settings, const Chain& chain)
{
    if (!settings.hasHostStream())
        settings.link = chain.loopLink;
    return settings;
}

/// `location` or `link` takes the place of the chain's own input.
CaptureSide emulatedCaptureSide(Chain chain, bool controlsPattern, const Settings& given,
                                const Host& host)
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
        chain.hops.erase(chain.hops.begin());
    if (controlsPattern && !chain.painter())
        throw Error(ErrorKind::Settings,
                    "Nothing feeds {} on this board, so it has no input for location or link.",
                    first);

    const ReceiverOptions input = receiverOptionsOf(settings);
    EmulatedInputOptions options{settings.hasHostStream() ? openHostInput(input, host.waiter)
                                                          : nullptr,
                                 input.injections, input.timeout};
    return emulateCapture(std::move(chain), std::move(options), host);
}

std::unique_ptr<FrameSource> openEmulatedCapture(const Chain& chain, bool controlsPattern,
                                                 const Settings& settings, const Host& host)
{
    const CaptureOptions options = captureOptionsOf(settings, chain, controlsPattern);
    return std::make_unique<DmaSource>(emulatedCaptureSide(chain, controlsPattern, settings, host),
                                       options, host);
}

OutputSide emulatedOutputSide(const Chain& chain, bool hasRaster, const Settings& settings,
                              const Host& host)
{
    return emulateOutput(chain, openHostOutput(withLoopLink(settings, chain), hasRaster, host),
                         host.reporter);
}

std::unique_ptr<FrameSink> openFrameBuffer(const Settings& settings, const Host& host)
{
    if (settings.board.empty())
        return std::make_unique<RefreshingSender>(settings.bus, settings.frameBuffer,
                                                  outletOptionsOf(settings), host, nullptr);

    Chain chain = findOutputChain(readDesign(settings.board), settings.core);
    if (chain.hops.size() > (chain.endsAtCable() ? 2 : 1))
        throw Error(ErrorKind::Settings,
                    "refresh-rate gives the stream as it leaves {}, but on this board it goes on "
                    "through {}. Leave one of the two out.",
                    chain.dmaName(), chain.design.instanceAt(chain.hops[1]).name);
    const OutputOptions options = outputOptionsOf(settings, chain);
    FrameBufferSettings frameBuffer = settings.frameBuffer;
    frameBuffer.stores = frameStoresOf(settings, chain);
    chain.hops.resize(1);
    auto judge = std::make_unique<DmaSink>(
        emulateOutput(chain, openHostOutput(Settings(), false, host), host.reporter), options,
        host);
    return std::make_unique<RefreshingSender>(options.bus, frameBuffer,
                                              outletOptionsOf(withLoopLink(settings, chain)), host,
                                              std::move(judge));
}

void checkHasNoBlanking(Protocol protocol)
{
    if (protocol == Protocol::IntelRaster || protocol == Protocol::Clocked)
        throw Error(ErrorKind::Settings,
                    "protocol={} has blanking, which a VDMA does not send. Use fullrastersink.",
                    nameIn(kProtocolNames, protocol));
}

std::unique_ptr<FrameSink> openBoardlessRaster(const Settings& settings, const Host& host)
{
    const BusSettings bus = settings.bus.orElse({.protocol = Protocol::IntelRaster});
    if (bus.protocol != Protocol::IntelRaster && bus.protocol != Protocol::Clocked)
        throw Error(ErrorKind::Settings,
                    "protocol={} has no blanking, so it cannot carry a raster. Use intel-raster "
                    "or clocked, or send it with vdmasink.",
                    nameIn(kProtocolNames, bus.protocol));
    return std::make_unique<DirectSink>(bus, ModeChoice(settings.raster),
                                        openHostOutput(settings, true, host), host);
}

std::unique_ptr<FrameSink> openBoardRaster(const Settings& settings, const Host& host)
{
    const Chain chain = findDisplayChain(readDesign(settings.board), settings.core);
    const OutputOptions options = displayOptionsOf(settings, chain);
    return std::make_unique<DmaSink>(emulatedOutputSide(chain, true, settings, host), options,
                                     host);
}

} // namespace

std::unique_ptr<FrameSource> emulatePatternSource(const Settings& settings, Host host)
{
    if (!settings.board.empty())
        return openEmulatedCapture(
            findCaptureChain(readDesign(settings.board), settings.core, true), true, settings,
            host);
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
        return openEmulatedCapture(
            findCaptureChain(readDesign(settings.board), settings.core, false), false, settings,
            host);
    if (settings.hasHostStream())
        return openReceiver(settings, std::move(host));
    if (isIntel(settings.bus.protocol))
        throw Error(ErrorKind::Settings,
                    "protocol={} needs a stream to read: set location, link or rtl. Without one, "
                    "the emulated cores are Xilinx's.",
                    nameIn(kProtocolNames, settings.bus.protocol));
    return openEmulatedCapture(madeUpCapture(), false, settings, host);
}

std::unique_ptr<FrameSink> emulateVdmaSink(const Settings& settings, Host host)
{
    if (settings.board.empty())
        checkHasNoBlanking(settings.bus.protocol);
    if (!settings.frameBuffer.refreshRate.isZero())
        return openFrameBuffer(settings, host);
    // The limits of Xilinx's core do not bind an Intel stream.
    if (settings.board.empty() && isIntel(settings.bus.protocol))
        return std::make_unique<DirectSink>(settings.bus, std::nullopt,
                                            openHostOutput(settings, false, host), host);

    const Chain chain = settings.board.empty()
                            ? madeUpOutput(settings.frameBuffer.stores)
                            : findOutputChain(readDesign(settings.board), settings.core);
    const OutputOptions options = outputOptionsOf(settings, chain);
    return std::make_unique<DmaSink>(emulatedOutputSide(chain, false, settings, host), options,
                                     host);
}

std::unique_ptr<FrameSink> emulateRasterSink(const Settings& settings, Host host)
{
    if (settings.raster.tready && settings.raster.fifoDepth != 0)
        throw Error(
            ErrorKind::Settings,
            "fifo-depth needs tready=false: with TREADY the raster waits for its receiver.");
    ModeChoice modes(settings.raster);
    return std::make_unique<RateAdaptedSink>(settings.board.empty()
                                                 ? openBoardlessRaster(settings, host)
                                                 : openBoardRaster(settings, host),
                                             std::move(modes), host);
}

FrameFilter emulateFilter(const Settings& settings, FilterHosts hosts)
{
    static std::atomic<unsigned> loopBacks = 0;
    Settings sending = settings;
    sending.link = fmt::format("loop-back #{}", ++loopBacks);
    Settings receiving = sending;
    receiving.inject.clear();
    // Whatever stops the loop-back stops its sender, which then says so.
    receiving.timeoutMs = 0;
    if (settings.board.empty())
        return {emulateVdmaSink(sending, std::move(hosts.input)),
                emulateStreamSource(receiving, std::move(hosts.output))};

    const FilterChains chains = findFilterChains(readDesign(settings.board), settings.core);
    const OutputOptions options = outputOptionsOf(settings, chains.input);
    OutputSide input = emulatedOutputSide(chains.input, false, sending, hosts.input);
    return openDmaFilter(std::move(input), options,
                         emulatedCaptureSide(chains.output, false, receiving, hosts.output),
                         filterOutputOptionsOf(receiving), hosts);
}

} // namespace axv
