#include "fpga/backend/capture/emulated_capture.h"

#include <utility>

#include "fpga/backend/capture/capture_models.h"
#include "fpga/base/error.h"

namespace axv {

std::unique_ptr<FrameSource> emulateDefaultCapture(const Settings& settings, Host host)
{
    if (isIntel(settings.bus.protocol))
        throw Error(ErrorKind::Settings,
                    "protocol={} needs a stream to read: set location, link or rtl. Without one, "
                    "the emulated cores are Xilinx's.",
                    nameIn(kProtocolNames, settings.bus.protocol));
    CaptureRoute route{
        .vdma = {.name = "the emulated VDMA"}, .videoIn = BoardVideoIn(), .detector = BoardCore()};
    route.vdma.config.read.present = false;
    route.vdma.config.write.realignment = true;
    route.vdma.config.verticalFlip = true;
    route.vdma.config.debugRegisters = true;
    auto models = std::make_unique<CaptureModels>(route, nullptr, settings, host);
    return std::make_unique<VdmaSource>(std::move(models), std::move(route),
                                        VdmaSource::Options{.busFollowsCaps = true}, settings,
                                        host);
}

std::unique_ptr<FrameSource> emulateCapture(CaptureRoute route, bool controlsPattern,
                                            const Settings& settings, Host host)
{
    Settings input = settings;
    if (!settings.hasHostStream())
        input.link = route.loopLink;

    if (input.hasHostStream()) {
        route.videoIn.reset();
        route.detector.reset();
        if (route.tpg && !route.tpg->config.hasInput) {
            if (controlsPattern)
                throw Error(
                    ErrorKind::Settings,
                    "Nothing feeds {} on this board, so it has no input for location or link.",
                    route.tpg->name);
            route.tpg.reset();
            route.tpgTiming.reset();
        }
    } else if (!route.tpg && !route.videoIn) {
        throw Error(ErrorKind::Settings,
                    "Nothing on the board feeds {}, so the emulation has no stream for it. Set "
                    "location or link.",
                    route.vdma.name);
    }

    auto models = std::make_unique<CaptureModels>(
        route,
        input.hasHostStream() ? openHostInput(receiverOptionsOf(input), host.waiter) : nullptr,
        settings, host);
    return std::make_unique<VdmaSource>(std::move(models), std::move(route),
                                        VdmaSource::Options{.controlsPattern = controlsPattern},
                                        settings, host);
}

} // namespace axv
