#include "fpga/backend/uio/uio.h"

#include "fpga/backend/chain/chain_options.h"
#include "fpga/backend/chain/dma_filter.h"
#include "fpga/backend/chain/real_ends.h"
#include "fpga/backend/uio/uio_fabric.h"
#include "fpga/design/board_file.h"

namespace axv {

namespace {

CaptureSide captureSideOf(const Chain& chain, bool inputWaits, const Host& host)
{
    return captureOnWires(chain, std::make_unique<UioFabric>(chain, host), inputWaits, host);
}

OutputSide outputSideOf(const Chain& chain, const OutputOptions& options, const Host& host)
{
    return outputOnWires(chain, std::make_unique<UioFabric>(chain, host), options.timeout, host);
}

std::unique_ptr<FrameSource> openCapture(const Settings& settings, bool controlsPattern,
                                         const Host& host)
{
    const Chain chain =
        findCaptureChain(readDesign(settings.board), settings.core, controlsPattern);
    const CaptureOptions options = captureOptionsOf(settings, chain, controlsPattern);
    return std::make_unique<DmaSource>(captureSideOf(chain, !chain.loopLink.empty(), host), options,
                                       host);
}

} // namespace

std::unique_ptr<FrameSource> openUioPatternSource(const Settings& settings, Host host)
{
    return openCapture(settings, true, host);
}

std::unique_ptr<FrameSource> openUioStreamSource(const Settings& settings, Host host)
{
    return openCapture(settings, false, host);
}

std::unique_ptr<FrameSink> openUioVdmaSink(const Settings& settings, Host host)
{
    const Chain chain = findOutputChain(readDesign(settings.board), settings.core);
    const OutputOptions options = outputOptionsOf(settings, chain);
    return std::make_unique<DmaSink>(outputSideOf(chain, options, host), options, host);
}

std::unique_ptr<FrameSink> openUioRasterSink(const Settings& settings, Host host)
{
    const Chain chain = findDisplayChain(readDesign(settings.board), settings.core);
    const OutputOptions options = displayOptionsOf(settings, chain);
    return std::make_unique<DmaSink>(outputSideOf(chain, options, host), options, host);
}

FrameFilter openUioFilter(const Settings& settings, FilterHosts hosts)
{
    const FilterChains chains = findFilterChains(readDesign(settings.board), settings.core);
    const OutputOptions options = outputOptionsOf(settings, chains.input);
    // The output first: if it is busy, the IP is somebody else's and must not be reset.
    CaptureSide output = captureSideOf(chains.output, true, hosts.output);
    return openDmaFilter(outputSideOf(chains.input, options, hosts.input), options,
                         std::move(output), filterOutputOptionsOf(settings), hosts);
}

} // namespace axv
