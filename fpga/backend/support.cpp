#include "fpga/backend/support.h"

#include "fpga/base/error.h"

namespace axv {

namespace {

using enum Backend;

/// Whether the member at `Path` has left its default.
template <auto... Path>
bool changed(const Settings& settings)
{
    static const Settings defaults;
    return (settings.*....*Path) != (defaults.*....*Path);
}

template <auto Member>
constexpr auto kBus = changed<&Settings::bus, Member>;
template <auto Member>
constexpr auto kRaster = changed<&Settings::raster, Member>;
template <auto Member>
constexpr auto kFrameBuffer = changed<&Settings::frameBuffer, Member>;
template <auto Member>
constexpr auto kRtl = changed<&Settings::rtl, Member>;

template <Protocol Which>
bool speaks(const Settings& settings)
{
    return settings.bus.protocol == Which;
}

constexpr BackendSet kModelled{Emulation, Rtl};
constexpr BackendSet kAllButKms{Emulation, Rtl, V4l2, Uio};

constexpr std::string_view kNoFiles =
    "Files and links are the emulation's, and RTL has a stream of its own.";
constexpr std::string_view kSimulation = "It is for a simulation. Set rtl.";
constexpr std::string_view kBoards = "A board file is for backend=uio and backend=emulation.";
constexpr std::string_view kDriversBus = "The display's driver and its device tree fix the bus.";
constexpr std::string_view kOnlyPixels =
    "A VDMA moves nothing but pixels. Convert the stream in the design, or set backend=emulation.";
constexpr std::string_view kCoresLayout =
    "Real cores have components of one width. Set component-order and component-width.";
constexpr std::string_view kOwnPace =
    "A real VDMA is read at the pace of the design. Leave it out, or set backend=emulation.";
constexpr std::string_view kRealReceiver =
    "The design decides whether its raster can wait. Leave it out, or set backend=emulation.";

constexpr std::array kTable{
    Support{"device",
            changed<&Settings::device>,
            {V4l2, Kms},
            "It names a node for backend=v4l2 or backend=kms."},
    Support{"board", changed<&Settings::board>, {Emulation, Uio}, kBoards},
    Support{"core", changed<&Settings::core>, {Emulation, Uio}, kBoards},
    Support{"location", changed<&Settings::location>, {Emulation}, kNoFiles},
    Support{"link", changed<&Settings::link>, {Emulation}, kNoFiles},
    Support{"stream",
            changed<&Settings::stream>,
            {Emulation},
            "It picks a stream out of the capture at location."},
    Support{"signals", changed<&Settings::signals>, kModelled,
            "It names the wires of a capture or of RTL."},
    Support{
        "radix", changed<&Settings::radix>, {Emulation}, "It is for the text file at location."},
    Support{"inject", changed<&Settings::inject>, kModelled,
            "Faults cannot be caused in real cores. Set backend=emulation."},
    Support{"aux-packets", changed<&Settings::auxPackets>, kModelled, kOnlyPixels},

    Support{"protocol", kBus<&BusSettings::protocol>, kAllButKms, kDriversBus},
    Support{"protocol=intel-full", speaks<Protocol::IntelFull>, kModelled, kOnlyPixels},
    Support{"protocol=intel-raster", speaks<Protocol::IntelRaster>, kModelled, kOnlyPixels},
    Support{"protocol=clocked", speaks<Protocol::Clocked>, {Emulation, Rtl, Uio}, kOnlyPixels},
    Support{"protocol=avalon-st", speaks<Protocol::AvalonSt>, kModelled, kOnlyPixels},
    Support{"protocol=packet", speaks<Protocol::Packet>, kModelled, kOnlyPixels},
    Support{"stream-format", kBus<&BusSettings::format>, kAllButKms, kDriversBus},
    Support{"pixels-per-clock", kBus<&BusSettings::pixelsPerClock>, kAllButKms, kDriversBus},
    Support{"component-width", kBus<&BusSettings::componentWidth>, kAllButKms, kDriversBus},
    Support{"tdata-width", kBus<&BusSettings::tdataWidth>, kAllButKms, kDriversBus},
    Support{"component-order", kBus<&BusSettings::componentOrder>, kAllButKms, kDriversBus},
    Support{"pixel-layout", kBus<&BusSettings::pixelLayout>, {Emulation, Rtl, Uio}, kCoresLayout},
    Support{"beat-order", kBus<&BusSettings::beatOrder>, kModelled, kCoresLayout},

    Support{"frame-stores",
            kFrameBuffer<&FrameBufferSettings::stores>,
            {Emulation, Uio},
            "The device tree's xlnx,num-fstores fixes it."},
    Support{"refresh-rate", kFrameBuffer<&FrameBufferSettings::refreshRate>, {Emulation}, kOwnPace},
    Support{"genlock", kFrameBuffer<&FrameBufferSettings::genlock>, {Emulation}, kOwnPace},
    Support{"frame-delay", kFrameBuffer<&FrameBufferSettings::frameDelay>, {Emulation}, kOwnPace},

    Support{"connector",
            kRaster<&RasterSettings::connector>,
            {Kms},
            "It names an output of a DRM device. Set device, or backend=kms."},
    Support{"timing=blank",
            kRaster<&RasterSettings::timing>,
            {Emulation, Uio},
            "A DRM mode has only syncs."},
    Support{"tready=false", kRaster<&RasterSettings::tready>, {Emulation}, kRealReceiver},
    Support{"fifo-depth", kRaster<&RasterSettings::fifoDepth>, {Emulation}, kRealReceiver},

    Support{"registers",
            changed<&Settings::registers>,
            {Emulation, Rtl, Uio},
            "The kernel's driver has the registers. Set board or rtl."},
    Support{"script",
            changed<&Settings::script>,
            {Emulation, Rtl, Uio},
            "The kernel's driver has the registers. Set board or rtl."},

    Support{"top", kRtl<&RtlSettings::top>, {Rtl}, kSimulation},
    Support{"parameters", kRtl<&RtlSettings::parameters>, {Rtl}, kSimulation},
    Support{"ports", kRtl<&RtlSettings::ports>, {Rtl}, kSimulation},
    Support{"stall", kRtl<&RtlSettings::stall>, {Rtl}, kSimulation},
    Support{"stall-input", kRtl<&RtlSettings::stallInput>, {Rtl}, kSimulation},
    Support{"stall-output", kRtl<&RtlSettings::stallOutput>, {Rtl}, kSimulation},
    Support{"line-gap", kRtl<&RtlSettings::lineGap>, {Rtl}, kSimulation},
    Support{"frame-gap", kRtl<&RtlSettings::frameGap>, {Rtl}, kSimulation},
    Support{"clocks", kRtl<&RtlSettings::clocks>, {Rtl}, kSimulation},
    Support{"seed", kRtl<&RtlSettings::seed>, {Rtl}, kSimulation},
    Support{"memory-in", kRtl<&RtlSettings::memoryIn>, {Rtl}, kSimulation},
    Support{"memory-out", kRtl<&RtlSettings::memoryOut>, {Rtl}, kSimulation},
    Support{"waves", kRtl<&RtlSettings::waves>, {Rtl}, kSimulation},
    Support{"waves-at", kRtl<&RtlSettings::wavesAt>, {Rtl}, kSimulation},
    Support{"initial", kRtl<&RtlSettings::initial>, {Rtl}, kSimulation},
    Support{"cross-check", kRtl<&RtlSettings::crossCheck>, {Rtl}, kSimulation},
    Support{"back-to-back", kRtl<&RtlSettings::backToBack>, {Rtl}, kSimulation},
};

} // namespace

std::span<const Support> supportTable()
{
    return kTable;
}

void checkHonoured(const Settings& settings, Backend backend)
{
    for (const Support& row : kTable) {
        if (row.isSetIn(settings) && !row.backends.has(backend))
            throw Error(ErrorKind::Settings, "The {} back end cannot honour {}. {}",
                        nameIn(kBackendNames, backend), row.setting, row.reason);
    }
}

} // namespace axv
