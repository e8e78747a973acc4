#include "fpga/backend/choose.h"

#include <utility>

#include "fpga/backend/choice.h"
#include "fpga/backend/emulation/emulation.h"
#include "fpga/backend/kms/kms.h"
#include "fpga/backend/simulation/simulation.h"
#include "fpga/backend/uio/uio.h"
#include "fpga/backend/v4l2/v4l2.h"

namespace axv {

namespace {

Reporter& reporterOf(const Host& host)
{
    return host.reporter;
}

Reporter& reporterOf(const FilterHosts& hosts)
{
    return hosts.input.reporter;
}

/// One element's back ends. chooseBackend() never chooses one that the element lacks.
template <typename Opened, typename Hosts>
struct Openers {
    using Opener = Opened (*)(const Settings&, Hosts);

    DeviceUse use;
    Opener emulation;
    Opener node; // V4L2 or KMS.
    Opener uio;
    Opener rtl = nullptr;

    Opened open(Settings settings, Hosts hosts) const
    {
        const Choice choice = chooseBackend(settings, use);
        if (choice.standsIn)
            reporterOf(hosts).standIn(choice.announcement);
        else if (!choice.announcement.empty())
            reporterOf(hosts).announce(choice.announcement);
        settings.device = choice.device;
        return openerFor(choice.engine)(settings, std::move(hosts));
    }

    Opener openerFor(Engine engine) const
    {
        switch (engine) {
        case Engine::Emulation:
            return emulation;
        case Engine::Rtl:
            return rtl;
        case Engine::Uio:
            return uio;
        case Engine::V4l2:
        case Engine::Kms:
            break;
        }
        return node;
    }
};

using SourceOpeners = Openers<std::unique_ptr<FrameSource>, Host>;
using SinkOpeners = Openers<std::unique_ptr<FrameSink>, Host>;

constexpr SourceOpeners kPattern{DeviceUse::Pattern, emulatePatternSource, openV4l2PatternSource,
                                 openUioPatternSource};
constexpr SourceOpeners kCapture{DeviceUse::Capture, emulateStreamSource, openV4l2StreamSource,
                                 openUioStreamSource, simulateSource};
constexpr SinkOpeners kOutput{DeviceUse::Output, emulateVdmaSink, openV4l2Sink, openUioVdmaSink};
constexpr SinkOpeners kDisplay{DeviceUse::Display, emulateRasterSink, openKmsSink,
                               openUioRasterSink};
constexpr Openers<FrameFilter, FilterHosts> kFilter{DeviceUse::Filter, emulateFilter,
                                                    openV4l2Filter, openUioFilter, simulateFilter};

} // namespace

std::unique_ptr<FrameSource> openPatternSource(const Settings& settings, Host host)
{
    return kPattern.open(settings, std::move(host));
}

std::unique_ptr<FrameSource> openStreamSource(const Settings& settings, Host host)
{
    return kCapture.open(settings, std::move(host));
}

std::unique_ptr<FrameSink> openVdmaSink(const Settings& settings, Host host)
{
    return kOutput.open(settings, std::move(host));
}

std::unique_ptr<FrameSink> openRasterSink(const Settings& settings, Host host)
{
    return kDisplay.open(settings, std::move(host));
}

FrameFilter openFilter(const Settings& settings, FilterHosts hosts)
{
    return kFilter.open(settings, std::move(hosts));
}

} // namespace axv
