#include "gst/elements/backend_element.h"

#include "fpga/base/limits.h"
#include "gst/object/clock_time.h"
#include "gst/reports/read_message.h"
#include "gst/reports/timing_message.h"

namespace axv::gst {

namespace {

constexpr auto kReadOnly = static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);

} // namespace

BackendElement::BackendElement(const Context& context)
    : Element(context), reporter_(*this, [this](const StreamEvent& notice) { forward(notice); })
{
}

Properties BackendElement::commonProperties()
{
    return {
        setting<&Settings::backend>({"backend", "Whether to use hardware, and by which route"},
                                    "GstAxivideoBackend", kBackendRequestNames),
        asPath(setting<&Settings::device>({"device", "A video, media or DRM node"})),
        asPath(setting<&Settings::board>(
            {"board", "A TOML file that describes the cores of a design"})),
        setting<&Settings::core>({"core", "Which VDMA of the board, where it has several"}),
        setting<&Settings::timeoutMs>(
            {"timeout-ms", "Time without progress before a fault says why (0 = none)"},
            Range<unsigned>{0, G_MAXUINT}),
        setting<&Settings::threads>(
            {"n-threads", "Threads that draw or repack a whole frame (0 = one for each processor)"},
            Range<unsigned>{0, 64}),
        {"active-backend",
         g_param_spec_string("active-backend", "active-backend",
                             "The back end in use, from PAUSED on: emulation, v4l2, uio, kms, rtl, "
                             "file or link",
                             nullptr, kReadOnly),
         [](Element& element, GValue* value) {
             store(value, static_cast<BackendElement&>(element).activeBackend_.get());
         }},
        {"stats",
         g_param_spec_boxed("stats", "stats", "Frames, repeats, drops, copies, and faults by kind",
                            GST_TYPE_STRUCTURE, kReadOnly),
         [](Element& element, GValue* value) {
             g_value_take_boxed(value, static_cast<BackendElement&>(element).stats().release());
         }},

        setting<&Settings::bus, &BusSettings::protocol>(
            {"protocol", "The video protocol on the bus"}, "GstAxivideoProtocol", kProtocolNames),
        setting<&Settings::bus, &BusSettings::format>(
            {"stream-format", "The UG934 video format on the bus"}, "GstAxivideoStreamFormat",
            kStreamFormatNames),
        setting<&Settings::bus, &BusSettings::pixelsPerClock>(
            {"pixels-per-clock", "Pixels in each beat (0 = as described, else 1)"},
            Range<unsigned>{0, limits::kPixelsPerClock}),
        setting<&Settings::bus, &BusSettings::componentWidth>(
            {"component-width",
             "Bits of each component on the bus; narrower video is MSB-aligned (0 = as the video)"},
            Range<unsigned>{0, limits::kComponentBits}),
        // Without an upper bound, so that a width past the limit is an error and not a mere
        // warning.
        setting<&Settings::bus, &BusSettings::tdataWidth>(
            {"tdata-width",
             "Bits of TDATA, up to 8192; a wider bus is zero at the top (0 = as the protocol)"},
            Range<unsigned>{0, G_MAXUINT}),
        setting<&Settings::bus, &BusSettings::componentOrder>(
            {"component-order", "The components of a pixel, lowest first, such as bgr or uyv "
                                "(empty = as the protocol)"}),
        setting<&Settings::bus, &BusSettings::pixelLayout>(
            {"pixel-layout", "A pixel's bits from the highest down, such as r5g6b5 or x8r8g8b8 "
                             "(empty = as the protocol)"}),
        setting<&Settings::bus, &BusSettings::beatOrder>(
            {"beat-order", "Which bits of a pixel-layout travel first"}, "GstAxivideoBeatOrder",
            kBeatOrderNames),
        asPath(setting<&Settings::location>({"location", "A stream file or a named pipe"})),
        setting<&Settings::link>(
            {"link", "A name that joins a sender to a receiver in this process"}),
        setting<&Settings::inject>(
            {"inject", "Faults to cause: KIND@FRAME[:LINE], comma-separated"}),
        registersProperty(),
        asPath(setting<&Settings::script>(
            {"script", "A TOML file of steps that write, load, read and check registers"})),
    };
}

Property BackendElement::registersProperty()
{
    Property property = setting<&Settings::registers>(
        {"registers",
         "Writes before the first pixel, and when it changes before the next frame: "
         "[CORE.]REGISTER=VALUE, comma-separated",
         Takes::AtNextFrame});
    property.set = [set = std::move(property.set)](Element& element, const GValue* value) {
        set(element, value);
        static_cast<BackendElement&>(element).registersWereSet();
    };
    return property;
}

void BackendElement::registersWereSet()
{
    if (settings_.with([](const Settings& current) {
            return !current.board.empty() || !current.rtl.sources.empty();
        }))
        hasNewRegisters_ = true;
    else if (GST_STATE(element()) >= GST_STATE_PAUSED)
        GST_ELEMENT_WARNING(
            element(), LIBRARY, SETTINGS,
            ("Without board or rtl, a change of registers has no effect until the element "
             "starts again."),
            (nullptr));
}

std::string BackendElement::takeRegisters()
{
    hasNewRegisters_ = false;
    return settings_.with([](const Settings& current) { return current.registers; });
}

Properties BackendElement::rtlProperties()
{
    using R = RtlSettings;
    return {
        asPath(setting<&Settings::rtl, &R::sources>(
            {"rtl", "Verilog or VHDL files, folders or .f lists to simulate, comma-separated"})),
        setting<&Settings::rtl, &R::top>(
            {"top", "The top module (empty = the only one whose ports fit)"}),
        setting<&Settings::rtl, &R::parameters>(
            {"parameters", "Parameters of the top module, as in W=24,DEPTH=16"}),
        setting<&Settings::rtl, &R::ports>(
            {"ports", "Constant values for inputs of the top module, as in enable=1"}),
        setting<&Settings::rtl, &R::memoryIn>(
            {"memory-in", "Where frames are put for the design's AXI4 masters: ADDRESS[:STRIDE]"}),
        setting<&Settings::rtl, &R::memoryOut>(
            {"memory-out", "Where the design's AXI4 masters write frames: ADDRESS[:STRIDE]"}),
        setting<&Settings::raster, &RasterSettings::mode>(
            {"mode", "The raster of simulated clocked ports: 720p60, vic:4 or a modeline (empty = "
                     "one that fits an input's video, and measured on an output)"}),
        setting<&Settings::rtl, &R::stall>(
            {"stall", "The chance, in each cycle, that TVALID in or TREADY out is held low"},
            Range<double>{0, 1}),
        setting<&Settings::rtl, &R::stallOutput>(
            {"stall-output", "The same for the output alone (-1 = as stall)"},
            Range<double>{-1, 1}),
        setting<&Settings::rtl, &R::clocks>(
            {"clocks", "Rates of the design's clocks, as in aclk=100MHz,pclk=74.25MHz"}),
        setting<&Settings::rtl, &R::seed>({"seed", "Chooses the cycles that stall"},
                                          Range<unsigned>{0, G_MAXUINT}),
        asPath(
            setting<&Settings::rtl, &R::waves>({"waves", "An .fst or .vcd file for all signals"})),
        setting<&Settings::rtl, &R::wavesAt>(
            {"waves-at", "Keeps waves to the cycles around FRAME[:LINE], or around first-fault"}),
        setting<&Settings::rtl, &R::initial>(
            {"initial", "What registers and memories hold before their reset"},
            "GstAxivideoInitial", kInitialStateNames),
        setting<&Settings::rtl, &R::crossCheck>(
            {"cross-check", "Run the design again, under stalls and with frames back to back, and "
                            "report pixels that differ"}),
    };
}

ElementServices BackendElement::services(Waiter& waiter, Reporter& reporter)
{
    return {waiter,
            reporter,
            [this]() -> std::optional<Nanoseconds> {
                if (waiter_.isPaused())
                    return std::nullopt;
                return fromClockTime(gst_element_get_current_running_time(element()));
            },
            [this](const char* reason) { logCopy(reason); },
            [this](const VideoTiming& timing) { postTiming(element(), reporter_, timing); },
            [this](const CycleFigures& figures) { noteFigures(figures); },
            settings_.get().threads,
            [this](const RegisterRead& read) { postRead(element(), *reporter_.journal(), read); },
            [this] {
                reporter_.journal()->update([](UpstreamState& state) { state.hasEndSteps = true; });
            },
            [this] { return hasNewRegisters_.load(); },
            [this] { return takeRegisters(); }};
}

void BackendElement::noteFigures(const CycleFigures& figures)
{
    figures_.with([&](std::optional<CycleFigures>& latest) {
        latest = {figures.cycles, figures.cyclesPerFrame, figures.latency, figures.leastClockHz};
        simulation_.publish(element(), *reporter_.journal(), figures);
    });
}

void BackendElement::setActiveBackend(std::string_view name)
{
    GST_CAT_INFO_OBJECT(category(), element(), "back end: %s", std::string(name).c_str());
    activeBackend_.set(std::string(name));
    reporter_.journal()->update([name](UpstreamState& state) { state.backend = name; });
    figures_.set({});
    backendAnnounced_ = false;
    g_object_notify(G_OBJECT(element()), "active-backend");
}

void BackendElement::announceBackend()
{
    if (!backendAnnounced_.exchange(true))
        forward(backendNote());
}

BackendNote BackendElement::backendNote()
{
    return {takeString(gst_element_get_name(element())), activeBackend_.get()};
}

void BackendElement::streamRestarted()
{
    backendAnnounced_ = false;
    reporter_.restart();
    forgetError();
}

Ref<GstStructure> BackendElement::stats() const
{
    Ref<GstStructure> stats = reporter_.stats();
    if (const auto figures = figures_.get())
        gst_structure_set(stats.get(), "cycles", G_TYPE_UINT64, figures->cycles, "cycles-per-frame",
                          G_TYPE_UINT64, figures->cyclesPerFrame, "latency-cycles", G_TYPE_UINT64,
                          figures->latency, "min-clock-hz", G_TYPE_UINT64, figures->leastClockHz,
                          nullptr);
    return stats;
}

gboolean BackendElement::unlock()
{
    waiter_.interrupt();
    return TRUE;
}

gboolean BackendElement::unlockStop()
{
    waiter_.rearm();
    return TRUE;
}

} // namespace axv::gst
