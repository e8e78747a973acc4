#include "fpga/backend/backends.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "fpga/backend/choice.h"
#include "fpga/backend/emulation/emulation.h"
#include "fpga/backend/kms/kms.h"
#include "fpga/backend/simulation/simulation.h"
#include "fpga/backend/uio/uio.h"
#include "fpga/backend/v4l2/v4l2.h"

namespace axv {

namespace {

using OpenSource = std::unique_ptr<FrameSource> (*)(const Settings&, Host);
using OpenSink = std::unique_ptr<FrameSink> (*)(const Settings&, Host);
using OpenFilter = FrameFilter (*)(const Settings&, FilterHosts);

/// A null opener means that it does not serve that element, for which it is never chosen.
struct BackendType {
    Engine engine;
    OpenSource pattern = nullptr;
    OpenSource capture = nullptr;
    OpenSink output = nullptr;
    OpenSink display = nullptr;
    OpenFilter filter = nullptr;
    /// For one that has device nodes to find.
    std::vector<FoundDevice> (*survey)() = nullptr;
};

constexpr std::array kBackendTypes{
    BackendType{Engine::Emulation, emulatePatternSource, emulateStreamSource, emulateVdmaSink,
                emulateRasterSink, emulateFilter},
    BackendType{.engine = Engine::Rtl, .capture = simulateSource, .filter = simulateFilter},
    BackendType{Engine::V4l2, openV4l2PatternSource, openV4l2StreamSource, openV4l2Sink, nullptr,
                openV4l2Filter, surveyV4l2Devices},
    BackendType{Engine::Uio, openUioPatternSource, openUioStreamSource, openUioVdmaSink,
                openUioRasterSink, openUioFilter},
    BackendType{.engine = Engine::Kms, .display = openKmsSink, .survey = surveyKmsDevices},
};
static_assert(kBackendTypes.size() == kEngineNames.size());

template <typename Opener, typename Hosts>
auto openChosen(Opener BackendType::*opener, DeviceUse use, Settings settings, Reporter& reporter,
                Hosts hosts)
{
    const Choice choice = chooseBackend(settings, use, surveyDevices);
    if (choice.standsIn)
        reporter.standIn(choice.announcement);
    else if (!choice.announcement.empty())
        reporter.announce(choice.announcement);
    settings.device = choice.device;
    const BackendType& type =
        *std::ranges::find(kBackendTypes, choice.engine, &BackendType::engine);
    return (type.*opener)(settings, std::move(hosts));
}

} // namespace

std::vector<FoundDevice> surveyDevices(std::optional<Engine> only)
{
    std::vector<FoundDevice> devices;
    for (const BackendType& type : kBackendTypes) {
        if (type.survey != nullptr && only.value_or(type.engine) == type.engine)
            std::ranges::move(type.survey(), std::back_inserter(devices));
    }
    return devices;
}

std::unique_ptr<FrameSource> openPatternSource(const Settings& settings, Host host)
{
    return openChosen(&BackendType::pattern, DeviceUse::Pattern, settings, host.reporter, host);
}

std::unique_ptr<FrameSource> openStreamSource(const Settings& settings, Host host)
{
    return openChosen(&BackendType::capture, DeviceUse::Capture, settings, host.reporter, host);
}

std::unique_ptr<FrameSink> openVdmaSink(const Settings& settings, Host host)
{
    return openChosen(&BackendType::output, DeviceUse::Output, settings, host.reporter, host);
}

std::unique_ptr<FrameSink> openRasterSink(const Settings& settings, Host host)
{
    return openChosen(&BackendType::display, DeviceUse::Display, settings, host.reporter, host);
}

FrameFilter openFilter(const Settings& settings, FilterHosts hosts)
{
    return openChosen(&BackendType::filter, DeviceUse::Filter, settings, hosts.input.reporter,
                      hosts);
}

} // namespace axv
