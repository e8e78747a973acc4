#include "fpga/backend/choose.h"

#include <utility>

#include "fpga/backend/emulation.h"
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
    if (!settings.core.empty() && settings.board.empty())
        throw Error(ErrorKind::Settings,
                    "core names a VDMA of a board file, but board is not set.");
    if (wantsHardware || !settings.device.empty() ||
        (!settings.board.empty() && settings.backend == Backend::Auto && !settings.hasHostStream()))
        throw Error(ErrorKind::NotFound, "This version has no hardware back end.");
    if (settings.backend == Backend::Auto && !settings.hasHostStream())
        reporter.announce("Using emulation: this version has no hardware back end.");
}

} // namespace

std::unique_ptr<FrameSource> openPatternSource(const Settings& settings, Host host)
{
    requireEmulation(settings, host.reporter);
    return emulatePatternSource(settings, std::move(host));
}

std::unique_ptr<FrameSource> openStreamSource(const Settings& settings, Host host)
{
    requireEmulation(settings, host.reporter);
    return emulateStreamSource(settings, std::move(host));
}

std::unique_ptr<FrameSink> openVdmaSink(const Settings& settings, Host host)
{
    requireEmulation(settings, host.reporter);
    return emulateVdmaSink(settings, std::move(host));
}

std::unique_ptr<FrameSink> openRasterSink(const Settings& settings, Host host)
{
    requireEmulation(settings, host.reporter);
    return emulateRasterSink(settings, std::move(host));
}

} // namespace axv
