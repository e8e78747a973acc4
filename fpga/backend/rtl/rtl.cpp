#include "fpga/backend/rtl/rtl.h"

#include <utility>

#include "fpga/backend/rtl/port_buses.h"
#include "fpga/backend/rtl/simulated_stream.h"
#include "fpga/base/error.h"
#include "fpga/frames/fields.h"
#include "fpga/transport/direct_sender.h"
#include "fpga/transport/stream_outputs.h"
#include "fpga/transport/stream_receiver.h"

namespace axv {

namespace {

using harness::Message;

/// What the two ends know of each other. The element's order of calls keeps it free of races.
struct Shared {
    explicit Shared(RtlRequest request) : session(std::move(request)) {}

    RtlRun session;
    std::optional<PortBuses> buses;
    std::optional<VideoFormat> input;
    std::optional<StreamDescription> output;
    FrameExtent outputExtent;
};

/// Gathers the runs of a frame as the simulator reads them.
class FramePacker : public StreamSink {
public:
    Flow put(const StreamEvent& event) override
    {
        if (const auto* run = std::get_if<Run>(&event)) {
            const harness::RunHeader header{static_cast<uint32_t>(run->beats), run->user,
                                            run->laterUser1 ? kUser1 : uint8_t{0}, run->last};
            for (const auto part : {bodyOf(header), run->data})
                bytes.insert(bytes.end(), part.begin(), part.end());
        }
        return Flow::Ok;
    }

    std::vector<uint8_t> bytes;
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
    bool accepts(const PixelFormat& pixels) const override { return shared_->buses->suits(pixels); }
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    // Remarks go round the design, with the element's events, and a flush replaces this object.
    void passOn(const StreamEvent& /*notice*/) override {}
    void flush() override {}
    Flow drain() override;

private:
    void announcePadding() const;
    void packBlankFrame();
    Flow sendPacked(Message kind);

    std::shared_ptr<Shared> shared_;
    ElementServices services_;
    FramePacker packer_;
    ProtocolEncoder encoder_{packer_};
    StreamOutputs outlet_;
    BusFormat bus_;
    std::optional<DirectSender> sender_;
    bool started_ = false;
};

void RtlInput::configure(const VideoFormat& format)
{
    bus_ = shared_->buses->input(format);
    sender_.emplace(bus_, format);
    shared_->input = format;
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

Flow RtlInput::sendPacked(Message kind)
{
    RtlRun& session = shared_->session;
    Flow flow = Flow::Ok;
    if (!std::exchange(started_, true)) {
        announcePadding();
        flow = session.start(
            {session.request(), shared_->input, shared_->output, shared_->outputExtent},
            kind == Message::Frame, services_.waiter);
    }
    if (flow == Flow::Ok && !packer_.bytes.empty())
        flow = session.simulator().send(kind, packer_.bytes, services_.waiter);
    packer_.bytes.clear();
    return flow;
}

Flow RtlInput::write(const ConstFrameView& frame, const FrameInfo& info)
{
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
    if (const Flow flow = outlet_.end(); flow == Flow::Interrupted)
        return flow;
    packBlankFrame();
    return sendPacked(Message::Drain);
}

class RtlStreamInput : public StreamInput {
public:
    RtlStreamInput(std::shared_ptr<Shared> shared, ElementServices services)
        : shared_(std::move(shared)), services_(std::move(services))
    {
    }

    std::string_view backend() const override { return "rtl"; }
    bool isLive() const override { return false; }
    bool rewinds() const override { return false; }
    StreamSource& open(const ReadHints& /*hints*/) override
    {
        return stream_.emplace(shared_->session, *shared_->output, services_);
    }

private:
    std::shared_ptr<Shared> shared_;
    ElementServices services_;
    std::optional<SimulatedStream> stream_;
};

/// A receiver's timeout only ends a search for SOF or EOL: see SimulatedStream.
ReceiverOptions withGrace(ReceiverOptions options)
{
    if (options.timeout)
        options.timeout = std::max<Nanoseconds>(*options.timeout, 2 * kFrameEndGrace);
    return options;
}

/// Frames from the design's output, and its figures for `stats`.
class RtlOutput : public StreamReceiver {
public:
    RtlOutput(const std::shared_ptr<Shared>& shared, const ReceiverOptions& options,
              const ElementServices& services)
        : StreamReceiver(std::make_unique<RtlStreamInput>(shared, services), withGrace(options),
                         services),
          shared_(shared), clocked_(services.clocked)
    {
    }

    void configure(const VideoFormat& format) override
    {
        StreamReceiver::configure(format);
        format_ = format;
    }

    Flow awaitFrame() override
    {
        const Flow flow = StreamReceiver::awaitFrame();
        publishFigures();
        return flow;
    }

    Flow read(const FrameView& target, std::optional<FrameInfo>& info) override
    {
        const Flow flow = StreamReceiver::read(target, info);
        publishFigures();
        return flow;
    }

protected:
    Shared& shared() const { return *shared_; }

private:
    void publishFigures() const
    {
        const harness::Status& status = shared_->session.simulator().status();
        const VideoFormat& video = shared_->input ? *shared_->input : format_;
        const uint64_t perFrame = status.slowestFrame.get() * (video.interlaced() ? 2 : 1);
        clocked_({status.cycles.get(), perFrame, status.latency.get(),
                  ceilDiv(perFrame * video.rate.numerator, video.rate.denominator)});
    }

    std::shared_ptr<Shared> shared_;
    std::function<void(const CycleFigures&)> clocked_;
    VideoFormat format_;
};

class FilterOutputEnd : public RtlOutput {
public:
    using RtlOutput::RtlOutput;

    void constrain(const VideoHints& fixed) override
    {
        if (!shared().output) {
            shared().output = shared().buses->output(*shared().input, fixed);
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
          waiter_(services.waiter), guard_(std::move(guard))
    {
    }

    void constrain(const VideoHints& fixed) override
    {
        fixed_ = fixed;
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

    void finish() override { shared().session.closeWaves(); }

private:
    Flow start();

    Waiter& waiter_;
    std::unique_ptr<FramingGuard> guard_;
    VideoHints fixed_;
};

Flow Generator::start()
{
    RtlRun& session = shared().session;
    if (const Flow flow = session.prepare(waiter_, *guard_); flow != Flow::Ok)
        return flow;
    const BoundVideo& output = session.binding().output;
    const StreamDescription description{.bus = {.tdataWidth = output.dataBits}};
    const FrameExtent extent =
        output.isFramed
            ? FrameExtent{}
            : axv::planReception(session.request().bus, fixed_, description).packetExtent();
    const Flow flow =
        session.start({session.request(), std::nullopt, description, extent}, true, waiter_);
    if (flow == Flow::Ok)
        shared().output = description;
    return flow;
}

} // namespace

std::unique_ptr<FrameSource> simulateSource(const Settings& settings,
                                            const ElementServices& services)
{
    if (settings.bus.protocol == Protocol::Clocked)
        throw Error(ErrorKind::Settings,
                    "Only AXI4-Stream is simulated, and not protocol=clocked.");
    RtlRequest request = rtlRequestOf(settings, false);
    return std::make_unique<Generator>(
        std::move(request), receiverOptionsOf(settings), services,
        std::make_unique<FramingGuard>(services.reporter, settings.timeout()));
}

FrameFilter simulateFilter(const Settings& settings, const FilterServices& services)
{
    if (settings.bus.protocol == Protocol::IntelRaster ||
        settings.bus.protocol == Protocol::Clocked)
        throw Error(ErrorKind::Settings, "protocol={} has blanking, which a filter does not send.",
                    nameIn(kProtocolNames, settings.bus.protocol));
    const auto shared = std::make_shared<Shared>(rtlRequestOf(settings, true));

    // The output's description says all about its bus, and `inject` is for the input.
    const ReceiverOptions receiving{.timeout = settings.timeout()};
    const auto prepare = [shared, services = services.output] {
        const Flow flow = shared->session.prepare(services.waiter, services.reporter);
        if (flow == Flow::Ok) {
            const Binding& binding = shared->session.binding();
            shared->buses.emplace(shared->session.request().bus,
                                  PortWidths{binding.input.dataBits, binding.output.dataBits});
        }
        return flow;
    };
    return {std::make_unique<RtlInput>(shared, outletOptionsOf(settings), services.input),
            std::make_unique<FilterOutputEnd>(shared, receiving, services.output), prepare};
}

} // namespace axv
