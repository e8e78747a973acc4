#include "fpga/backend/uio/uio.h"

#include "fpga/backend/capture/vdma_source.h"
#include "fpga/backend/uio/uio_capture_cores.h"
#include "fpga/backend/uio/uio_display.h"

namespace axv {

namespace {

std::unique_ptr<FrameSource> openCapture(const Settings& settings, bool controlsPattern,
                                         const Host& host)
{
    const Board board = readBoard(settings.board);
    const CaptureRoute route = findCaptureRoute(board, settings.core, controlsPattern);
    boardBus(settings.bus, route.vdma.write); // A mistake is named before any core is touched.
    const VdmaSource::Options options{.controlsPattern = controlsPattern,
                                      .inputWaits = !route.loopLink.empty()};
    return std::make_unique<VdmaSource>(std::make_unique<UioCaptureCores>(board, route, host),
                                        route, options, settings, host);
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
    const Board board = readBoard(settings.board);
    const OutputRoute route = findOutputRoute(board, settings.core);
    boardStores(settings.frameBuffer, route.vdma);
    // Video Out takes nothing without a raster, so it gets the standard one for the video.
    if (route.generator)
        return std::make_unique<UioDisplay>(board, route, settings, std::move(host));
    return std::make_unique<UioSender>(board, route, settings, std::move(host));
}

std::unique_ptr<FrameSink> openUioRasterSink(const Settings& settings, Host host)
{
    const Board board = readBoard(settings.board);
    const OutputRoute route = findDisplayRoute(board, settings.core);
    // The properties describe what leaves Video Out, and the sender's bus is what goes in.
    boardRasterBus(settings.bus, route);
    Settings own = settings;
    own.bus = {};
    return std::make_unique<UioDisplay>(board, route, own, std::move(host));
}

} // namespace axv
