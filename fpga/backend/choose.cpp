#include "fpga/backend/choose.h"

#include <utility>

#include "fpga/backend/emulation.h"
#include "fpga/backend/kms/kms.h"
#include "fpga/backend/simulation/simulation.h"
#include "fpga/backend/uio/uio.h"
#include "fpga/backend/v4l2/v4l2.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

Backend chooseBackend(const Settings& settings, Reporter& reporter)
{
    const bool wantsHardware =
        settings.backend != Backend::Auto && settings.backend != Backend::Emulation;
    if (settings.hasHostStream() && (wantsHardware || !settings.device.empty()))
        throw Error(ErrorKind::Settings, "{} never touches hardware, so it cannot be used with {}.",
                    settings.location.empty() ? "link" : "location",
                    wantsHardware
                        ? fmt::format("backend={}", nameIn(kBackendNames, settings.backend))
                        : "device");
    if (!settings.core.empty() && settings.board.empty())
        throw Error(ErrorKind::Settings,
                    "core names a VDMA of a board file, but board is not set.");
    if (settings.backend == Backend::Emulation || settings.hasHostStream())
        return Backend::Emulation;
    if (!settings.board.empty())
        return Backend::Uio;
    if (!settings.device.empty())
        return Backend::V4l2;
    if (wantsHardware)
        throw Error(ErrorKind::NotFound, "No hardware was named.");
    reporter.announce("Using emulation: no hardware was named.");
    return Backend::Emulation;
}

} // namespace

std::unique_ptr<FrameSource> openPatternSource(const Settings& settings, Host host)
{
    switch (chooseBackend(settings, host.reporter)) {
    case Backend::Uio:
        return openUioPatternSource(settings, std::move(host));
    case Backend::V4l2:
        return openV4l2PatternSource(settings, std::move(host));
    default:
        return emulatePatternSource(settings, std::move(host));
    }
}

std::unique_ptr<FrameSource> openStreamSource(const Settings& settings, Host host)
{
    if (!settings.rtl.sources.empty())
        return simulateSource(settings, std::move(host));
    switch (chooseBackend(settings, host.reporter)) {
    case Backend::Uio:
        return openUioStreamSource(settings, std::move(host));
    case Backend::V4l2:
        return openV4l2StreamSource(settings, std::move(host));
    default:
        return emulateStreamSource(settings, std::move(host));
    }
}

std::unique_ptr<FrameSink> openVdmaSink(const Settings& settings, Host host)
{
    switch (chooseBackend(settings, host.reporter)) {
    case Backend::Uio:
        return openUioVdmaSink(settings, std::move(host));
    case Backend::V4l2:
        return openV4l2Sink(settings, std::move(host));
    default:
        return emulateVdmaSink(settings, std::move(host));
    }
}

std::unique_ptr<FrameSink> openRasterSink(const Settings& settings, Host host)
{
    switch (chooseBackend(settings, host.reporter)) {
    case Backend::Uio:
        return openUioRasterSink(settings, std::move(host));
    case Backend::V4l2:
        return openKmsSink(settings, std::move(host));
    default:
        return emulateRasterSink(settings, std::move(host));
    }
}

FrameFilter openFilter(const Settings& settings, FilterHosts hosts)
{
    if (!settings.rtl.sources.empty())
        return simulateFilter(settings, std::move(hosts));
    switch (chooseBackend(settings, hosts.input.reporter)) {
    case Backend::Uio:
        return openUioFilter(settings, std::move(hosts));
    case Backend::V4l2:
        return openV4l2Filter(settings, std::move(hosts));
    default:
        return emulateFilter(settings, std::move(hosts));
    }
}

} // namespace axv
