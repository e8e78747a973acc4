#include "fpga/backend/uio/uio.h"

#include "fpga/backend/chain/chain_options.h"
#include "fpga/backend/chain/dma_filter.h"
#include "fpga/backend/chain/real_ends.h"
#include "fpga/backend/uio/uio_fabric.h"
#include "fpga/design/board_file.h"

namespace axv {

namespace {

CaptureSide captureSideOf(const Chain& chain, bool inputWaits, const ElementServices& services)
{
    return captureOnWires(chain, std::make_unique<UioFabric>(chain, services), inputWaits,
                          services);
}

OutputSide outputSideOf(const Chain& chain, const OutputOptions& options,
                        const ElementServices& services)
{
    return outputOnWires(chain, std::make_unique<UioFabric>(chain, services), options.timeout,
                         services);
}

std::unique_ptr<FrameSource> openCapture(const Settings& settings, bool controlsPattern,
                                         const ElementServices& services)
{
    const Chain chain =
        findCaptureChain(readDesign(settings.board), settings.core, controlsPattern, settings.bus);
    const CaptureOptions options = captureOptionsOf(settings, chain, controlsPattern);
    return std::make_unique<DmaSource>(captureSideOf(chain, !chain.loopLink.empty(), services),
                                       options, services);
}

} // namespace

std::unique_ptr<FrameSource> openUioPatternSource(const Settings& settings,
                                                  const ElementServices& services)
{
    return openCapture(settings, true, services);
}

std::unique_ptr<FrameSource> openUioStreamSource(const Settings& settings,
                                                 const ElementServices& services)
{
    return openCapture(settings, false, services);
}

std::unique_ptr<FrameSink> openUioVdmaSink(const Settings& settings,
                                           const ElementServices& services)
{
    const Chain chain = findOutputChain(readDesign(settings.board), settings.core, settings.bus);
    const OutputOptions options = outputOptionsOf(settings, chain);
    return std::make_unique<DmaSink>(outputSideOf(chain, options, services), options, services);
}

std::unique_ptr<FrameSink> openUioRasterSink(const Settings& settings,
                                             const ElementServices& services)
{
    const Chain chain = findDisplayChain(readDesign(settings.board), settings.core);
    const OutputOptions options = displayOptionsOf(settings, chain);
    return std::make_unique<DmaSink>(outputSideOf(chain, options, services), options, services);
}

FrameFilter openUioFilter(const Settings& settings, const FilterServices& services)
{
    const FilterChains chains =
        findFilterChains(readDesign(settings.board), settings.core, settings.bus);
    const OutputOptions options = filterInputOptionsOf(settings, chains.input);
    const CaptureOptions outputOptions = filterOutputOptionsOf(settings, chains.output);
    // The output first: if it is busy, the IP is somebody else's and must not be reset.
    CaptureSide output = captureSideOf(chains.output, true, services.output);
    return openDmaFilter(outputSideOf(chains.input, options, services.input), options,
                         std::move(output), outputOptions, services);
}

} // namespace axv
