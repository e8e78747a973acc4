#include "fpga/backend/backends.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "fpga/backend/choice.h"
#include "fpga/backend/emulation/emulation.h"
#include "fpga/backend/kms/kms.h"
#include "fpga/backend/rtl/rtl.h"
#include "fpga/backend/uio/uio.h"
#include "fpga/backend/v4l2/v4l2.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

using OpenSource = std::unique_ptr<FrameSource> (*)(const Settings&, const ElementServices&);
using OpenSink = std::unique_ptr<FrameSink> (*)(const Settings&, const ElementServices&);
using OpenFilter = FrameFilter (*)(const Settings&, const FilterServices&);

/// A null opener means that it does not serve that element, for which it is never chosen.
struct BackendType {
    Backend backend;
    OpenSource pattern = nullptr;
    OpenSource capture = nullptr;
    OpenSink output = nullptr;
    OpenSink display = nullptr;
    OpenFilter filter = nullptr;
    /// For one that has device nodes to find.
    std::vector<FoundDevice> (*survey)() = nullptr;
};

/// An opener of the emulation, with the simulator for the cores whose RTL a board file gives.
template <auto Emulate, typename Services = ElementServices>
auto withRtl(const Settings& settings, const Services& services)
{
    return Emulate(settings, services, simulateCores);
}

constexpr std::array kBackendTypes{
    BackendType{Backend::Emulation, withRtl<emulatePatternSource>, withRtl<emulateStreamSource>,
                withRtl<emulateVdmaSink>, withRtl<emulateRasterSink>,
                withRtl<emulateFilter, FilterServices>},
    BackendType{.backend = Backend::Rtl, .capture = simulateSource, .filter = simulateFilter},
    BackendType{Backend::V4l2, openV4l2PatternSource, openV4l2StreamSource, openV4l2Sink, nullptr,
                openV4l2Filter, surveyV4l2Devices},
    BackendType{Backend::Uio, openUioPatternSource, openUioStreamSource, openUioVdmaSink,
                openUioRasterSink, openUioFilter},
    BackendType{.backend = Backend::Kms, .display = openKmsSink, .survey = surveyKmsDevices},
};
static_assert(kBackendTypes.size() == kBackendNames.size());

template <typename Opener, typename Services>
auto openChosen(Opener BackendType::*opener, DeviceUse use, Settings settings, Reporter& reporter,
                const Services& services)
{
    const Choice choice = chooseBackend(settings, use, surveyDevices);
    if (choice.standsIn)
        reporter.standIn(choice.announcement);
    else if (!choice.announcement.empty())
        reporter.announce(choice.announcement);
    settings.device = choice.device;
    const BackendType& type =
        *std::ranges::find(kBackendTypes, choice.backend, &BackendType::backend);
    return (type.*opener)(settings, services);
}

/// A sink's `mode` is for every back end, so the table of support cannot tell.
void checkModeIsSimulated(const Settings& settings)
{
    if (!settings.raster.mode.empty() && settings.rtl.sources.empty())
        throw Error(ErrorKind::Settings, "mode is for the clocked ports of a simulation. Set rtl.");
}

} // namespace

std::vector<FoundDevice> surveyDevices(std::optional<Backend> only)
{
    std::vector<FoundDevice> devices;
    for (const BackendType& type : kBackendTypes) {
        if (type.survey != nullptr && only.value_or(type.backend) == type.backend)
            std::ranges::move(type.survey(), std::back_inserter(devices));
    }
    return devices;
}

std::unique_ptr<FrameSource> openPatternSource(const Settings& settings,
                                               const ElementServices& services)
{
    return openChosen(&BackendType::pattern, DeviceUse::Pattern, settings, services.reporter,
                      services);
}

std::unique_ptr<FrameSource> openStreamSource(const Settings& settings,
                                              const ElementServices& services)
{
    checkModeIsSimulated(settings);
    return openChosen(&BackendType::capture, DeviceUse::Capture, settings, services.reporter,
                      services);
}

std::unique_ptr<FrameSink> openVdmaSink(const Settings& settings, const ElementServices& services)
{
    return openChosen(&BackendType::output, DeviceUse::Output, settings, services.reporter,
                      services);
}

std::unique_ptr<FrameSink> openRasterSink(const Settings& settings, const ElementServices& services)
{
    return openChosen(&BackendType::display, DeviceUse::Display, settings, services.reporter,
                      services);
}

FrameFilter openFilter(const Settings& settings, const FilterServices& services)
{
    checkModeIsSimulated(settings);
    return openChosen(&BackendType::filter, DeviceUse::Filter, settings, services.input.reporter,
                      services);
}

} // namespace axv
