#include "fpga/backend/rtl/rtl_model.h"

#include <algorithm>
#include <utility>

#include "fpga/backend/rtl/simulated_stream.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/frames/fault_gate.h"
#include "fpga/stream/packet.h"

namespace axv {

namespace {

using namespace std::chrono_literals;

/// The cycles of silence after a frame: once all of it has come out, and before that.
constexpr uint64_t kGapAfterFrame = 32;
constexpr uint64_t kLongestThought = 65536;
constexpr uint64_t kCyclesAfterReset = 16;
/// In virtual time: a line that no other follows so soon was the last, and a generator's pace.
constexpr Nanoseconds kLongestLineGap = 1ms;
constexpr Nanoseconds kGeneratorPeriod = 20ms;

/// Each reset starts another simulator, and only the first is worth a message.
class QuietAtStart : public FaultGate {
public:
    using FaultGate::FaultGate;
    void announce(const std::string& /*text*/) override {}
    void warn(const std::string& /*text*/) override {}
};

/// One side of the core. Models exchange lines even where the wires carry a frame as one packet.
struct CoreSide {
    BusFormat bus;
    FrameExtent extent;
    unsigned lines = 0; // Of the frame that is under way.

    bool hasPackets() const { return bus.protocol == Protocol::Packet; }
    size_t beatBytes() const { return ceilDiv(bus.wireWidth(), 8); }
    void expect(const VideoFormat& video)
    {
        extent = {packingOf(bus.settings()).beatsFor(video.width), video.fieldHeight()};
    }
    /// True if the run ends a frame.
    bool count(const Run& run)
    {
        lines = (run.startsFrame() ? 0 : lines) + (run.last ? 1 : 0);
        const bool ends = run.last && lines == extent.lines;
        lines = ends ? 0 : lines;
        return ends;
    }
};

class RtlModel final : public SimulatedCore, Model, StreamSink, RegisterBus {
public:
    RtlModel(RtlRequest request, const ModelContext& context, const ElementServices& services)
        : Model(context.scheduler), request_(std::move(request)),
          reporter_(context.reporter), services_{waiter_, services.reporter},
          clocked_(services.clocked), interrupt_(context.scheduler, [] { return false; }),
          in_{context.wiring[0].input}, out_{context.wiring[0].output}, output_(context.scheduler)
    {
    }

    std::optional<CoreAccess> access(unsigned /*channel*/) override
    {
        return CoreAccess{*this, interrupt_, scheduler()};
    }
    StreamSink* input(unsigned /*channel*/) override { return this; }
    void connect(unsigned /*channel*/, StreamSink& output) override { output_.connect(output); }
    void adapt(const ModelSurroundings& surroundings) override
    {
        in_.expect(surroundings.input);
        out_.expect(surroundings.output);
    }
    void holdInReset(bool held) override;
    void pushOut() override;

private:
    /// All that a reset ends.
    struct Simulation {
        explicit Simulation(RtlRequest request) : run(std::move(request)) {}

        RtlRun run;
        std::optional<SimulatedStream> stream;
        EventQueue refused;
        uint64_t bytesLeft = 0; // That the core has not taken.
        bool frameHasEnded = false;
        uint64_t framesIn = 0;
        uint64_t framesOut = 0;
        bool isWithinFrame = false; // On the output, like all that follow.
        bool isWithinPacket = false;
        bool endIsDue = false;
        bool dropsNextFrame = false;
        bool drops = false;
        LineCutter cutter;
    };

    uint32_t read(uint32_t offset) override;
    void write(uint32_t offset, uint32_t value) override;
    Flow put(const StreamEvent& event) override;
    Nanoseconds nextWork() const override;
    void step() override;

    bool generates() const { return !request_.binding.needsInput; }
    Simulation& simulation();
    const RegisterPort& slaveFor(uint32_t offset);
    uint64_t ask(uint32_t agent, std::span<const uint8_t> command, std::string subject = {});
    void runFor(uint64_t patience, bool lingers, const Run* run = nullptr);
    void send(Run run);
    void resume();
    void take(const StreamEvent& event);
    void takeLine(const Run& run);
    void markFrameEnd();
    void flush();

    RtlRequest request_;
    Reporter& reporter_;
    /// Never interrupted: a register's write must not be lost, and each wait is short.
    Waiter waiter_;
    ElementServices services_;
    std::function<void(const CycleFigures&)> clocked_;
    EmulatedInterrupt interrupt_;
    CoreSide in_;
    CoreSide out_;
    StreamOutput output_;

    std::optional<Simulation> simulation_;
    std::vector<uint8_t> command_;
    bool isHeld_ = false;
    bool hasFailed_ = false;
    Nanoseconds dueAt_{}; // For running on without new input.
};

RtlModel::Simulation& RtlModel::simulation()
{
    if (simulation_)
        return *simulation_;
    RtlRun& run = simulation_.emplace(request_).run;
    hasFailed_ = true;
    QuietAtStart quiet(services_.reporter);
    (void)run.prepare(waiter_, quiet);
    const StreamDescription description{out_.bus.settings()};
    const FrameExtent extent =
        out_.hasPackets() ? FrameExtent{out_.extent.beats(), 1} : out_.extent;
    (void)run.start({run.request(), std::nullopt, description, extent}, true, waiter_);
    simulation_->stream.emplace(run, description, services_);
    hasFailed_ = false;
    ask(run.binding().portAgent, bodyOf(harness::PortAccess{.kind = harness::PortAccess::Kind::Wait,
                                                            .value = kCyclesAfterReset}));
    return *simulation_;
}

void RtlModel::holdInReset(bool held)
{
    isHeld_ = held;
    if (!held)
        return;
    simulation_.reset();
    in_.lines = out_.lines = 0;
    dueAt_ = {};
}

uint64_t RtlModel::ask(uint32_t agent, std::span<const uint8_t> command, std::string subject)
{
    // Drivers still stop a core whose simulation has thrown.
    if (std::exchange(hasFailed_, true))
        return 0;
    RtlRun& run = simulation_->run;
    (void)run.commands().ask(run.simulator(), agent, command, std::move(subject), waiter_);
    if (simulation_->stream->awaitAnswer([this](const StreamEvent& event) { take(event); }) !=
        Flow::Ok)
        throw Error(ErrorKind::Stream, "The design called $finish.");
    hasFailed_ = false;
    return run.commands().answer();
}

const RegisterPort& RtlModel::slaveFor(uint32_t offset)
{
    const RegisterPort& slave = simulation().run.binding().slaves.front();
    if (offset >= slave.window())
        throw Error(ErrorKind::Settings, "The offset {:#x} is past what {} reaches with its {}.",
                    offset, quote(slave.name), counted(slave.addressBits(), "bit"));
    return slave;
}

uint32_t RtlModel::read(uint32_t offset)
{
    if (isHeld_ || hasFailed_)
        return 0;
    const RegisterPort& slave = slaveFor(offset);
    if (!slave.canRead())
        return 0;
    return static_cast<uint32_t>(slave.valueIn(
        ask(slave.agent, bodyOf(slave.read(offset)), slave.describe(true, offset)), offset));
}

void RtlModel::write(uint32_t offset, uint32_t value)
{
    if (isHeld_ || hasFailed_)
        return;
    const RegisterPort& slave = slaveFor(offset);
    ask(slave.agent, bodyOf(slave.write(offset, value)), slave.describe(false, offset));
    // It may have been waiting for just this.
    if (dueAt_ == kNever && (generates() || simulation_->bytesLeft > 0))
        dueAt_ = scheduler().now();
}

void RtlModel::runFor(uint64_t patience, bool lingers, const Run* run)
{
    constexpr uint64_t kMostFrames = 4;
    const uint64_t frame = out_.extent.beats();
    const harness::FeedLimits limits{
        patience, generates() ? frame : kLongestThought + kMostFrames * frame, lingers ? 1U : 0U};
    const auto append = [this](std::span<const uint8_t> part) {
        command_.insert(command_.end(), part.begin(), part.end());
    };
    command_.clear();
    append(bodyOf(limits));
    if (run != nullptr) {
        append(bodyOf(harness::RunHeader{static_cast<uint32_t>(run->beats), run->user,
                                         run->laterUser1 ? kUser1 : uint8_t{0}, run->last}));
        append(run->data);
    }
    Simulation& now = simulation();
    now.bytesLeft = ask(now.run.binding().input.agent, command_);
}

void RtlModel::send(Run run)
{
    if (run.beatBytes() != in_.beatBytes())
        throw Error(ErrorKind::Format,
                    "A simulated core takes beats of {}, but was sent one of {}.",
                    counted(in_.beatBytes(), "byte"), run.beatBytes());
    Simulation& now = simulation();
    now.frameHasEnded = in_.count(run);
    now.framesIn += now.frameHasEnded ? 1 : 0;
    if (in_.hasPackets()) {
        run.user = 0;
        run.last = now.frameHasEnded;
    }
    runFor(kLongestThought + in_.extent.beats(), false, &run);
    dueAt_ = now.bytesLeft > 0 ? kNever : scheduler().now() + kLongestLineGap;
    if (now.bytesLeft == 0 && now.frameHasEnded)
        resume();
}

/// Runs without new input, until the core is silent.
void RtlModel::resume()
{
    Simulation& now = simulation();
    const harness::Status& status = now.run.simulator().status();
    const uint64_t before = status.beatsOut.get();
    const uint64_t thought = kLongestThought + in_.extent.beats();
    if (now.bytesLeft > 0)
        runFor(thought, false);
    if (now.bytesLeft == 0 && !generates())
        runFor(kGapAfterFrame, true);
    if (now.bytesLeft == 0 && (generates() || now.framesOut < now.framesIn || now.isWithinFrame))
        runFor(thought, true);
    if (!now.isWithinFrame)
        markFrameEnd();
    dueAt_ = generates() && status.beatsOut.get() != before ? scheduler().now() + kGeneratorPeriod
                                                            : kNever;
    clocked_({.cycles = status.cycles.get(), .top = now.run.top()});
}

Flow RtlModel::put(const StreamEvent& event)
{
    // A generator's pins are left as `ports` sets them.
    if (generates())
        return Flow::Ok;
    if (std::holds_alternative<ClockedRun>(event))
        throw Error(ErrorKind::Settings,
                    "In a board file, rtl is for a core between streams, and not for one with "
                    "clocked video.");
    const auto* run = std::get_if<Run>(&event);
    if (isHeld_ && run != nullptr)
        return Flow::TimedOut;
    flush();
    if (simulation_ && !simulation_->refused.empty())
        return Flow::TimedOut;
    if (run == nullptr) {
        // What marks a frame's ends on the way in says nothing of what comes out.
        const bool isMark = std::holds_alternative<FrameStart>(event) ||
                            std::holds_alternative<FrameEnd>(event) ||
                            std::holds_alternative<Describe>(event);
        return isMark || output_.put(event) ? Flow::Ok : Flow::TimedOut;
    }
    if (simulation().bytesLeft > 0)
        return Flow::TimedOut;
    simulation_->dropsNextFrame = false;
    send(*run);
    return Flow::Ok;
}

void RtlModel::pushOut()
{
    if (!simulation_ || !simulation_->isWithinFrame || generates() || in_.extent.beats() == 0)
        return;
    simulation_->dropsNextFrame = true;
    const std::vector<uint8_t> zeros(static_cast<size_t>(in_.extent.lineBeats) * in_.beatBytes());
    for (unsigned line = 0; line < in_.extent.lines && simulation_->bytesLeft == 0; ++line)
        send({.data = zeros,
              .beats = static_cast<size_t>(in_.extent.lineBeats),
              .user = line == 0 ? kUserSof : uint8_t{0},
              .last = true});
}

void RtlModel::take(const StreamEvent& event)
{
    if (const auto* fault = std::get_if<Fault>(&event))
        reporter_.fault(*fault);
    const auto* run = std::get_if<Run>(&event);
    if (run == nullptr)
        return;
    if (!out_.hasPackets())
        return takeLine(*run);
    if (!std::exchange(simulation_->isWithinPacket, !run->last))
        simulation_->cutter.begin(out_.extent, true);
    for (Run rest = *run; rest.beats > 0;)
        takeLine(simulation_->cutter.cut(rest));
    if (run->last)
        markFrameEnd();
}

void RtlModel::takeLine(const Run& run)
{
    Simulation& now = *simulation_;
    if (run.startsFrame()) {
        markFrameEnd();
        now.drops = now.dropsNextFrame;
    }
    now.endIsDue = !now.drops;
    now.isWithinFrame = !out_.count(run);
    now.framesOut += now.isWithinFrame ? 0 : 1;
    if (!now.drops)
        now.refused.push(run);
}

void RtlModel::markFrameEnd()
{
    if (std::exchange(simulation_->endIsDue, false))
        simulation_->refused.push(FrameEnd{});
}

void RtlModel::flush()
{
    while (simulation_ && !simulation_->refused.empty() &&
           output_.put(simulation_->refused.front()))
        simulation_->refused.pop();
}

Nanoseconds RtlModel::nextWork() const
{
    if (isHeld_ || hasFailed_)
        return kNever;
    if (simulation_ && !simulation_->refused.empty())
        return output_.stalled() ? kNever : scheduler().now();
    // A delay is a driver's, which has yet to set a generator up.
    const bool mayRun = generates() ? out_.extent.beats() > 0 && !scheduler().isDelaying()
                                    : simulation_.has_value();
    return mayRun ? dueAt_ : kNever;
}

void RtlModel::step()
{
    if (!simulation_ || simulation_->refused.empty())
        resume();
    flush();
}

} // namespace

void prepareCore(RtlRequest request, const std::string& name, const ChannelWiring& wiring,
                 const ElementServices& services)
{
    request.design.waves = WaveFormat::None;
    RtlRun trial(std::move(request));
    if (trial.prepare(services.waiter, services.reporter) != Flow::Ok)
        return;
    const Binding& binding = trial.binding();
    const auto check = [&](const BoundVideo& video, const BusFormat& bus, const char* side) {
        if (ceilDiv(video.dataBits, 8) != ceilDiv(bus.wireWidth(), 8))
            throw Error(ErrorKind::Settings,
                        "The RTL of {} has {} bits of TDATA on its {} {}, and the design has {} "
                        "there. Check its parameters.",
                        name, video.dataBits, side, video.name, bus.wireWidth());
    };
    if (trial.request().binding.needsInput)
        check(binding.input, wiring.input, "input");
    check(binding.output, wiring.output, "output");
    if (!binding.output.isFramed && wiring.output.protocol != Protocol::Packet)
        services.reporter.warn(fmt::format("The RTL of {} lacks TUSER or TLAST on its output. The "
                                           "emulation adds them, and a board will not.",
                                           name));
    if (binding.slaves.size() > 1 && trial.request().binding.needsRegisters)
        services.reporter.warn(fmt::format("The RTL of {} has several slaves, and only that of {} "
                                           "gets its registers.",
                                           name, quote(binding.slaves.front().name)));
}

std::unique_ptr<SimulatedCore> makeRtlModel(RtlRequest request, const ModelContext& context,
                                            const ElementServices& services)
{
    return std::make_unique<RtlModel>(std::move(request), context, services);
}

} // namespace axv
