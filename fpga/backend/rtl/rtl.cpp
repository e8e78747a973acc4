#include "fpga/backend/rtl/rtl.h"

#include <map>
#include <utility>

#include "fpga/backend/rtl/frame_packer.h"
#include "fpga/backend/rtl/further_inputs.h"
#include "fpga/backend/rtl/input_raster.h"
#include "fpga/backend/rtl/line_gap_hint.h"
#include "fpga/backend/rtl/memory_frames.h"
#include "fpga/backend/rtl/packing_probe.h"
#include "fpga/backend/rtl/port_buses.h"
#include "fpga/backend/rtl/rtl_model.h"
#include "fpga/backend/rtl/rtl_script.h"
#include "fpga/backend/rtl/simulated_stream.h"
#include "fpga/backend/rtl/traced_receiver.h"
#include "fpga/base/error.h"
#include "fpga/frames/fields.h"
#include "fpga/stream/packet.h"
#include "fpga/transport/direct_sender.h"
#include "fpga/transport/stream_outputs.h"

namespace axv {

namespace {

using harness::Message;

/// What the two ends know of each other. The element's order of calls keeps it free of races.
struct Shared {
    explicit Shared(RtlRequest request) : session(std::move(request)) {}

    RtlRun session;
    FurtherInputs furtherInputs{session};
    std::optional<LineGapHint> hint;
    std::optional<PortBuses> buses;
    std::optional<VideoFormat> input;
    std::optional<StreamDescription> output;
    FrameExtent outputExtent;
    VideoHints fixed; // By the caps of the output.
    std::optional<RtlScript> script;
    /// Is given the output when that is opened.
    std::function<void(SimulatedStream&)> onOpen;

    const BindingRequest& wanted() const { return session.request().binding; }
};

class RtlInput : public FrameSink {
public:
    RtlInput(std::shared_ptr<Shared> shared, const OutletOptions& options, ElementServices services)
        : shared_(std::move(shared)), services_(std::move(services)),
          outlet_(options, services_,
                  [this](StreamSink& /*filesAndLinks*/) -> StreamSink& { return encoder_; })
    {
    }

    std::string_view backend() const override { return "rtl"; }
    bool accepts(const PixelFormat& pixels) const override
    {
        return shared_->wanted().memoryIn || shared_->buses->suits(pixels);
    }
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    // Remarks go round the design, with the element's events, and a flush replaces this object.
    void passOn(const StreamEvent& /*notice*/) override {}
    void flush() override {}
    Flow drain() override;

private:
    void announcePadding() const;
    void packBlankFrame();
    Flow start(bool hasFrames);
    Flow sendPacked(Message kind);

    std::shared_ptr<Shared> shared_;
    ElementServices services_;
    FramePacker packer_;
    ProtocolEncoder encoder_{packer_};
    StreamOutputs outlet_;
    BusFormat bus_;
    std::optional<DirectSender> sender_;
    bool started_ = false;
    uint64_t frames_ = 0;
};

void RtlInput::configure(const VideoFormat& format)
{
    shared_->input = format;
    shared_->script->setSize(format.width, format.fieldHeight());
    if (shared_->wanted().memoryIn)
        return;
    bus_ = shared_->buses->input(format);
    const Binding& binding = shared_->session.binding();
    packer_.marksPackets = bus_.protocol == Protocol::Packet && binding.input.marksPackets;
    if (binding.input.raster) {
        const Mode mode = inputModeFor(format, shared_->session.request().mode, bus_);
        services_.reporter.announce(
            fmt::format("The input is sent as {}: {}.", mode.name, toString(mode.timing)));
    }
    sender_.emplace(bus_, format);
    outlet_.describe(StreamDescription::of(bus_, format));
}

void RtlInput::announcePadding() const
{
    const BusSettings& properties = shared_->session.request().bus;
    const unsigned used = roundUp(bus_.pixelBits() * bus_.pixelsPerClock, 8);
    if (used >= bus_.tdataWidth || properties.tdataWidth != 0)
        return;
    const std::string text = fmt::format(
        "The design's input TDATA has {} bits, of which {} at {} per clock uses the lowest {}. Set "
        "pixels-per-clock or component-width, or tdata-width if the rest is padding.",
        bus_.tdataWidth, shared_->input->pixels->name, counted(bus_.pixelsPerClock, "pixel"),
        bus_.pixelBits() * bus_.pixelsPerClock);
    if (bus_.tdataWidth >= 2 * used && properties.pixelsPerClock == 0)
        services_.reporter.warn(text);
    else
        services_.reporter.announce(text);
}

Flow RtlInput::start(bool hasFrames)
{
    if (std::exchange(started_, true))
        return Flow::Ok;
    if (sender_)
        announcePadding();
    RtlRun& session = shared_->session;
    return session.start(
        {session.request(), shared_->input, shared_->output, shared_->outputExtent, bus_},
        hasFrames, services_.waiter);
}

Flow RtlInput::sendPacked(Message kind)
{
    Flow flow = kind == Message::Frame ? shared_->furtherInputs.send(services_.waiter) : Flow::Ok;
    if (flow == Flow::Ok && !packer_.bytes.empty())
        flow = shared_->session.simulator().send(kind, packer_.bytes, services_.waiter);
    packer_.bytes.clear();
    return flow;
}

Flow RtlInput::write(const ConstFrameView& frame, const FrameInfo& info)
{
    Flow before = start(true);
    if (before == Flow::Ok)
        before = shared_->script->runBefore(frames_++);
    if (before != Flow::Ok)
        return before;
    if (shared_->wanted().memoryIn) {
        packMemoryFrame(frame, packer_.bytes);
        return sendPacked(Message::Frame);
    }
    return forEachField(*shared_->input, frame, info, [this](const auto& field, const auto& start) {
        Flow flow = outlet_.begin(start);
        if (flow == Flow::Ok)
            flow = sender_->send(field, outlet_.sink());
        return outlet_.finishFrame(flow == Flow::Ok ? sendPacked(Message::Frame) : flow);
    });
}

/// Straight to the encoder: `inject` is not to count it.
void RtlInput::packBlankFrame()
{
    const VideoFormat& video = *shared_->input;
    if (shared_->wanted().memoryIn)
        return packMemoryFrame(FrameBuffer(video.pixels->layout, video.width, video.height).view(),
                               packer_.bytes);
    const size_t beats = bus_.beatsPerLine(video.width);
    const std::vector<uint8_t> zeros(beats * bus_.beatBytes());
    const auto put = [this](const StreamEvent& event) { (void)encoder_.put(event); };
    for (const Field field : {video.firstField, opposite(video.firstField)}) {
        put(FrameStart{.field = video.interlaced() ? std::optional(field) : std::nullopt});
        for (unsigned line = 0; line < video.fieldHeight(); ++line)
            put(Run{.data = zeros,
                    .beats = beats,
                    .user = line == 0 ? kUserSof : uint8_t{0},
                    .last = true});
        put(FrameEnd{});
        if (!video.interlaced())
            break;
    }
}

Flow RtlInput::drain()
{
    if (start(false) != Flow::Ok || (sender_ && outlet_.end() == Flow::Interrupted) ||
        shared_->script->runEnd(frames_ > 0 ? std::optional(frames_ - 1) : std::nullopt) !=
            Flow::Ok)
        return Flow::Interrupted;
    packBlankFrame();
    return sendPacked(Message::Drain);
}

class RtlStreamInput : public StreamInput {
public:
    RtlStreamInput(std::shared_ptr<Shared> shared, RtlRun& run, const ElementServices& services)
        : shared_(std::move(shared)), run_(run), services_(run.traced(services))
    {
    }

    std::string_view backend() const override { return "rtl"; }
    bool isLive() const override { return false; }
    bool rewinds() const override { return false; }
    StreamSource& open(const ReadHints& /*hints*/) override
    {
        stream_.emplace(run_, *shared_->output, services_);
        if (shared_->onOpen && &run_ == &shared_->session)
            shared_->onOpen(*stream_);
        if (shared_->wanted().memoryOut)
            return memory_.emplace(*stream_, *shared_->output);
        if (shared_->session.binding().output.isFramed &&
            PackingProbe::isNeeded(shared_->session.request().bus, *shared_->output,
                                   shared_->fixed))
            return probe_.emplace(*stream_, shared_->fixed, services_.reporter);
        return *stream_;
    }

private:
    std::shared_ptr<Shared> shared_;
    RtlRun& run_;
    ElementServices services_;
    std::optional<SimulatedStream> stream_;
    std::optional<MemoryLines> memory_;
    std::optional<PackingProbe> probe_;
};

/// A receiver's timeout only ends a search for SOF or EOL: see SimulatedStream.
ReceiverOptions withGrace(ReceiverOptions options)
{
    if (options.timeout)
        options.timeout = std::max<Nanoseconds>(*options.timeout, 2 * kFrameEndGrace);
    return options;
}

/// Frames from the design's output.
class RtlOutput : public TracedReceiver {
public:
    RtlOutput(const std::shared_ptr<Shared>& shared, const ReceiverOptions& options,
              const ElementServices& services)
        : RtlOutput(shared, shared->session, options, services)
    {
    }
    RtlOutput(const std::shared_ptr<Shared>& shared, RtlRun& run, const ReceiverOptions& options,
              const ElementServices& services)
        : TracedReceiver(std::make_unique<RtlStreamInput>(shared, run, services), run,
                         shared->input, withGrace(options), services),
          shared_(shared)
    {
    }

protected:
    Shared& shared() const { return *shared_; }

private:
    std::unique_ptr<FrameSource> receiverOf(RtlRun& second, const ReceiverOptions& options,
                                            const ElementServices& services) override
    {
        return std::make_unique<RtlOutput>(shared_, second, options, services);
    }

    std::shared_ptr<Shared> shared_;
};

class FilterOutputEnd : public RtlOutput {
public:
    using RtlOutput::RtlOutput;

    void constrain(const VideoHints& fixed) override
    {
        if (!shared().output) {
            shared().fixed = fixed;
            shared().output = shared().wanted().memoryOut
                                  ? describeMemory(fixed, shared().input->pixels)
                                  : shared().buses->output(*shared().input, fixed);
            shared().outputExtent = axv::planReception({}, fixed, *shared().output).packetExtent();
        }
        RtlOutput::constrain(fixed);
    }
};

/// A generator's output never ends, so one that gives no frames has to be stopped.
class FramingGuard : public FaultGate {
public:
    FramingGuard(Reporter& reporter, Timeout timeout) : FaultGate(reporter), timeout_(timeout) {}

    void searchBegins() { since_ = std::chrono::steady_clock::now(); }
    void searchEnds() { since_.reset(); }

    void fault(const Fault& fault) override
    {
        FaultGate::fault(fault);
        const bool losesFrames = fault.kind == FaultKind::NoSof || fault.kind == FaultKind::NoEol;
        if (losesFrames && timeout_ && since_ &&
            std::chrono::steady_clock::now() - *since_ >= *timeout_)
            throw Error(ErrorKind::Stream, "{}", toString(fault));
    }

private:
    Timeout timeout_;
    std::optional<std::chrono::steady_clock::time_point> since_;
};

class Generator : public RtlOutput {
public:
    Generator(RtlRequest request, const ReceiverOptions& options, const ElementServices& services,
              std::unique_ptr<FramingGuard> guard)
        : RtlOutput(std::make_shared<Shared>(std::move(request)), options,
                    {services.waiter, *guard, services.runningTime, services.logCopy,
                     services.measured, services.clocked}),
          services_(services), waiter_(services.waiter), guard_(std::move(guard))
    {
    }

    void constrain(const VideoHints& fixed) override
    {
        shared().fixed = fixed;
        RtlOutput::constrain(fixed);
    }

    Flow awaitFrame() override
    {
        if (!shared().output) {
            if (const Flow flow = start(); flow != Flow::Ok)
                return flow;
        }
        guard_->searchBegins();
        const Flow flow = RtlOutput::awaitFrame();
        guard_->searchEnds();
        return flow;
    }

    Flow read(const FrameView& target, std::optional<FrameInfo>& info) override
    {
        const Flow flow = RtlOutput::read(target, info);
        if (info)
            lastFrame_ = info->index;
        return flow;
    }

    Flow conclude() override
    {
        const Flow flow = stream_ ? shared().script->runEnd(lastFrame_) : Flow::Ok;
        return flow == Flow::Ok ? RtlOutput::conclude() : flow;
    }

    void finish() override
    {
        // The steps at the end need the simulator, which ends with its waves.
        if (!shared().session.request().waves.empty())
            (void)conclude();
        shared().session.closeWaves();
    }

private:
    Flow start();
    Flow generateNext();
    /// Nothing could ever have to be done between its frames.
    bool runsFree() const
    {
        return shared().session.binding().slaves.empty() && !shared().script->followsFrames();
    }

    ElementServices services_;
    SimulatedStream* stream_ = nullptr;
    uint64_t nextField_ = 0;
    std::optional<uint64_t> lastFrame_;
    Waiter& waiter_;
    std::unique_ptr<FramingGuard> guard_;
};

Flow Generator::start()
{
    RtlRun& session = shared().session;
    if (const Flow flow = session.prepare(waiter_, *guard_); flow != Flow::Ok)
        return flow;
    const BoundVideo& output = session.binding().output;
    const StreamDescription description =
        shared().wanted().memoryOut
            ? describeMemory(shared().fixed, nullptr)
            : generatedBy(session.request().bus, output.dataBits, output.shape);
    FrameExtent extent =
        output.isFramed && description.bus.protocol != Protocol::Packet
            ? FrameExtent{}
            : axv::planReception(session.request().bus, shared().fixed, description).packetExtent();

    RtlScript& script =
        shared().script.emplace(session, services_, [this] { return stream_->awaitAnswer(); });
    const FrameExtent size = fieldSize(shared().fixed, {});
    script.setSize(static_cast<unsigned>(size.lineBeats), size.lines);
    if (!runsFree() && extent.lines == 0 &&
        !hasFieldPackets(session.request().bus.orElse(description.bus).protocol))
        extent.lines = size.lines;
    shared().onOpen = [this, &script](SimulatedStream& stream) {
        stream_ = &stream;
        stream.resumeWith([this] { return generateNext(); },
                          script.followsFrames() || shared().wanted().memoryOut);
    };
    const Flow flow =
        session.start({session.request(), std::nullopt, description, extent}, true, waiter_);
    if (flow == Flow::Ok)
        shared().output = description;
    return flow;
}

Flow Generator::generateNext()
{
    RtlRun& session = shared().session;
    if (const Flow flow = shared().script->runBefore(nextField_); flow != Flow::Ok)
        return flow;
    nextField_ = runsFree() ? UINT64_MAX : nextField_ + 1;
    return session.simulator().send(Message::Generate, bodyOf(nextField_), waiter_);
}

} // namespace

std::unique_ptr<FrameSource> simulateSource(const Settings& settings,
                                            const ElementServices& services)
{
    RtlRequest request = rtlRequestOf(settings, false);
    ReceiverOptions receiving = receiverOptionsOf(settings);
    // The output says so itself, unless its pixels turn out to come in bursts.
    if (receiving.bus.protocol == Protocol::Clocked)
        receiving.bus.protocol = Protocol::Auto;
    return std::make_unique<Generator>(
        std::move(request), receiving, services,
        std::make_unique<FramingGuard>(services.reporter, settings.timeout()));
}

FrameFilter simulateFilter(const Settings& settings, const FilterServices& services)
{
    if (settings.bus.protocol == Protocol::IntelRaster)
        throw Error(ErrorKind::Settings, "protocol={} has blanking, which a filter does not send.",
                    nameIn(kProtocolNames, settings.bus.protocol));
    const auto shared = std::make_shared<Shared>(rtlRequestOf(settings, true));

    // The output's description says all about its bus, and `inject` is for the input.
    const ReceiverOptions receiving{.timeout = settings.timeout()};
    const ElementServices& given = services.output;
    const ElementServices output{
        given.waiter,
        shared->hint.emplace(given.reporter, shared->session, settings.inject.empty()),
        given.runningTime,
        given.logCopy,
        given.measured,
        given.clocked,
        given.threads,
        given.noteRead,
        given.announceEndSteps,
        given.hasNewRegisters,
        given.takeRegisters};
    const auto prepare = [shared, services = services.output, input = services.input] {
        const Flow flow = shared->session.prepare(services.waiter, services.reporter);
        if (flow == Flow::Ok) {
            const Binding& binding = shared->session.binding();
            shared->buses.emplace(shared->session.request().bus,
                                  PortWidths{binding.input.dataBits, binding.output.dataBits},
                                  binding.input.shape, binding.output.shape);
            RtlRun& run = shared->session;
            shared->script.emplace(run, input, [&run, &waiter = input.waiter] {
                return run.commands().awaitAnswer(waiter);
            });
        }
        return flow;
    };
    return {std::make_unique<RtlInput>(shared, outletOptionsOf(settings), services.input),
            std::make_unique<FilterOutputEnd>(shared, receiving, output), prepare,
            [shared](unsigned pad) {
                return FurtherInputs::open({shared, &shared->furtherInputs}, pad);
            }};
}

MakeSimulatedCore simulateCores(const Chain& chain, const Settings& settings,
                                const ElementServices& services)
{
    std::map<std::string, RtlRequest> requests;
    for (const Endpoint hop : chain.hops) {
        const Instance& core = chain.design.instanceAt(hop);
        const auto rtl = rtlOf(core);
        if (!rtl)
            continue;
        const ChannelSpec& spec = chain.design.specAt(hop);
        if (spec.output != Port::Stream)
            core.table->refuse("rtl", "Only a core with a stream for its output is simulated.");
        core.table->blaming("rtl", [&] {
            RtlRequest request = rtlRequestOf(*rtl, spec.input == Port::Stream, spec.hasRegisters,
                                              settings.timeout());
            prepareCore(request, core.name, chain.design.wiringOf(hop.core)[hop.channel], services);
            requests.emplace(core.name, std::move(request));
        });
    }
    return [requests, services](const Instance& core, const ModelContext& context) {
        return makeRtlModel(requests.at(core.name), context, services);
    };
}

} // namespace axv
