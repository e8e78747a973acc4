#include "fpga/backend/rtl/simulated_stream.h"

#include <cstring>
#include <utility>

#include "fpga/backend/rtl/pixel_count.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/stream/size_meter.h"
#include "fpga/stream/wires/handshake_judge.h"

namespace axv {

namespace {

using harness::Ending;
using harness::Message;

constexpr size_t kMostComplaints = 4;
constexpr std::string_view kWarningMark = "%Warning: ";
/// A design that gives an empty name, as for a ROM that it does without, has no ":0" here.
constexpr std::string_view kMissingRomMark = ":0: $readmem file not found";

template <typename Value>
Value takeFront(std::span<const uint8_t>& body)
{
    Value value{};
    std::memcpy(&value, body.data(), sizeof(value));
    body = body.subspan(sizeof(value));
    return value;
}

BeatCycles takeCycles(std::span<const uint8_t>& body)
{
    std::span<const uint8_t> tail = body.last(sizeof(harness::RunCycles));
    const auto cycles = takeFront<harness::RunCycles>(tail);
    const auto count = static_cast<size_t>(cycles.waits);
    const size_t dataBytes = body.size() - sizeof(cycles) - count;
    return {.first = cycles.first,
            .waits = std::exchange(body, body.first(dataBytes)).subspan(dataBytes, count)};
}

class FaultCatcher : public TimedEventSink {
public:
    void take(const StreamEvent& event, TimeSpan seen) override
    {
        if (const auto* found = std::get_if<Fault>(&event)) {
            fault = *found;
            fault.details.emplace_back("cycle", static_cast<int64_t>(seen.first));
        }
    }

    Fault fault{.kind = FaultKind::Handshake};
};

} // namespace

SimulatedStream::SimulatedStream(RtlRun& session, StreamDescription description,
                                 ElementServices services)
    : run_(session), simulator_(session.simulator()), services_(std::move(services)),
      watchdog_(simulator_.status(), session.binding(), session.request()),
      description_(std::make_shared<const StreamDescription>(std::move(description))),
      beatBytes_(description_->beatBytes()),
      startIsDue_(session.request().bus.protocol != Protocol::IntelRaster &&
                  !session.binding().output.raster)
{
}

Flow SimulatedStream::next(StreamEvent& event, Timeout timeout)
{
    if (!std::exchange(described_, true)) {
        run_.tracer()->open(run_.request().bus.orElse(description_->bus).protocol);
        event = Describe{description_};
        return Flow::Ok;
    }
    // Nothing precedes a reset, so beats without SOF are not the rest of an earlier frame.
    if (std::exchange(startIsDue_, false)) {
        event = FrameStart{};
        return Flow::Ok;
    }
    const bool isGrace = timeout && *timeout <= kFrameEndGrace;
    while (!ended_) {
        if (!backlog_.empty()) {
            event = backlog_.pop();
            return Flow::Ok;
        }
        if (raster_ && nextOfRaster(event))
            return Flow::Ok;
        // Readers may hold whole frames back, which are delivered before the failure that followed.
        if (failure_ && !std::exchange(brokenOff_, true)) {
            event = Gap{};
            return Flow::Ok;
        }
        if (failure_)
            fail();
        if (isPaused_ && resume_ && !(isGrace && pauseEndsFrame_)) {
            if (const Flow flow = resume_(); flow != Flow::Ok)
                return flow;
            isPaused_ = settled_ = false;
            continue;
        }
        if (isGrace && settled_)
            return Flow::TimedOut;
        if (ending_) {
            ended_ = true;
            event = End{};
            return Flow::Ok;
        }
        if (const auto message = simulator_.receive()) {
            if (take(*message, event))
                return Flow::Ok;
        } else if (wait(watchdog_.period()) == Flow::Interrupted) {
            return Flow::Interrupted;
        }
    }
    return Flow::End;
}

void SimulatedStream::resumeWith(std::function<Flow()> resume, bool endsFrames)
{
    resume_ = std::move(resume);
    pauseEndsFrame_ = endsFrames;
    isPaused_ = true;
}

Flow SimulatedStream::awaitAnswer(const std::function<void(const StreamEvent&)>& meanwhile)
{
    for (StreamEvent event; !run_.commands().isAnswered();) {
        if (failure_)
            fail();
        if (ending_)
            return Flow::End;
        const auto message = simulator_.receive();
        if (!message && wait(watchdog_.period()) == Flow::Interrupted)
            return Flow::Interrupted;
        if (!message || !take(*message, event))
            continue;
        if (meanwhile)
            meanwhile(event);
        else
            backlog_.push(event);
    }
    return Flow::Ok;
}

bool SimulatedStream::nextOfRaster(StreamEvent& event)
{
    // What is held of a raster that stands still is no picture.
    const bool isOver = failure_ ? failure_->kind != FaultKind::NoData : ending_;
    if (isOver && !std::exchange(rasterHasEnded_, true))
        raster_->finish();
    return raster_->next(event);
}

Flow SimulatedStream::wait(Timeout timeout)
{
    const auto start = Clock::now();
    const Flow flow = simulator_.wait(services_.waiter, timeout);
    passOnPrinted(flow == Flow::End);
    if (flow == Flow::End) {
        failure_ = assertion("The simulation crashed: it " + simulator_.failure());
    } else if (flow != Flow::Interrupted) {
        // A pause, or a stop of the whole application, can make one wait much longer than asked.
        const Nanoseconds waited = Clock::now() - start;
        failure_ = watchdog_.check(std::min(waited, 2 * timeout.value_or(waited)));
    }
    return flow;
}

/// False if the message makes no event.
bool SimulatedStream::take(const Simulator::Received& message, StreamEvent& event)
{
    std::span<const uint8_t> body = message.body;
    if (message.kind == Message::Answer) {
        run_.commands().hear(takeFront<uint64_t>(body));
        return false;
    }
    settled_ = message.kind == Message::Settled;
    isPaused_ = isPaused_ || settled_;
    if (message.kind == Message::Run) {
        const auto run = takeFront<harness::RunHeader>(body);
        const auto cycles = run.isTimed != 0 ? std::optional(takeCycles(body)) : std::nullopt;
        event = Run{body, run.beats, run.user, run.laterUser != 0, run.last != 0};
        if (cycles)
            run_.tracer()->add(std::get<Run>(event), *cycles);
    } else if (message.kind == Message::Clocks) {
        if (!raster_)
            raster_.emplace(run_.binding(), run_.facts(), services_.reporter, *run_.tracer());
        const auto clocks = takeFront<harness::WiredClocks>(body);
        raster_->add(clocks, body);
    } else if (message.kind == Message::Unsteady) {
        event = judgeHandshake(body);
    } else if (message.kind == Message::Report) {
        auto heard = run_.binding().agents.at(message.agent).hear(body);
        const auto* fault = heard ? std::get_if<Fault>(&*heard) : nullptr;
        // No video follows these.
        if (fault && (fault->kind == FaultKind::Blocked || fault->kind == FaultKind::NoData)) {
            failure_ = *fault;
            return false;
        }
        if (heard)
            event = std::move(*heard);
        return heard.has_value();
    } else if (message.kind == Message::Ended) {
        takeEnding(takeFront<Ending>(body));
    }
    return message.kind == Message::Run || message.kind == Message::Unsteady;
}

/// The simulator sends only the two cycles that differ, which is all that the judge needs.
Fault SimulatedStream::judgeHandshake(std::span<const uint8_t> body) const
{
    FaultCatcher catcher;
    HandshakeJudge judge(
        beatBytes_, [](Moment at) { return fmt::format("cycle {}", at); }, catcher);
    for (const auto& offer : takeFront<std::array<harness::Offer, 2>>(body)) {
        judge.clock({.valid = offer.valid != 0 ? Level::High : Level::Low,
                     .ready = Level::Low,
                     .data = body.data(),
                     .user = offer.user,
                     .last = offer.last != 0,
                     .keep = offer.keep},
                    static_cast<Moment>(offer.cycle));
        body = body.subspan(beatBytes_);
    }
    return catcher.fault;
}

void SimulatedStream::takeEnding(Ending ending)
{
    passOnPrinted(true);
    const harness::Status& status = simulator_.status();
    const Binding& binding = run_.binding();
    switch (ending) {
    case Ending::Drained:
        if (status.beatsOut.get() == 0 && status.beatsIn.get() > 0)
            failure_ = watchdog_.neverAnswers();
        break;
    case Ending::Finished:
        // That is how a generator ends its stream.
        if (!binding.input.name.empty() || status.beatsOut.get() == 0)
            failure_ = assertion("The design called $finish");
        break;
    case Ending::Stopped:
        failure_ = assertion("The design stopped");
        break;
    case Ending::IgnoresInput:
        failure_ = watchdog_.neverAccepts();
        break;
    case Ending::AccessUnanswered:
        failure_ = {.kind = FaultKind::Blocked,
                    .message =
                        fmt::format("The {} was never completed. Check the slave's clock and "
                                    "reset, and that it takes each access and answers it. {}",
                                    run_.commands().subject(), binding.leftLow),
                    .details = {{"side", std::string("registers")}}};
        break;
    case Ending::AccessRefused:
        throw Error(ErrorKind::Settings,
                    "The design answered the {} with an error (SLVERR or DECERR). Check that "
                    "address in registers or the script.",
                    run_.commands().subject());
    case Ending::Miscounted:
        throw miscounted(binding, run_.facts(), status.frameBeats.get());
    case Ending::NoWaves:
        break;
    }
    // Closing them may fail too. If the design has, that matters more.
    if (const auto error = run_.takeWavesError()) {
        if (!failure_)
            throw Error(*error);
        services_.reporter.warn(error->what());
    }
    ending_ = true;
}

void SimulatedStream::passOnPrinted(bool all)
{
    for (std::string& printed : simulator_.takePrinted(all)) {
        if (const size_t mark = printed.find(harness::kInputMark); mark != std::string::npos) {
            run_.markInput(printed.substr(mark + std::strlen(harness::kInputMark)));
            printed.erase(mark);
        }
        const std::string line = run_.readable(std::move(printed));
        const auto has = [&line](const char* mark) { return line.find(mark) != std::string::npos; };
        if (has("%Error") || has("%Fatal") || has("%Finish")) {
            complaints_.push_back(line);
            if (complaints_.size() > kMostComplaints)
                complaints_.pop_front();
        } else if (line.starts_with(kWarningMark) && line.ends_with(kMissingRomMark)) {
            // Verilator would go on with a ROM of zeros.
            throw Error(ErrorKind::NotFound,
                        "The design reads '{}' with $readmem, but there is no such file beside its "
                        "sources or in the working directory.",
                        line.substr(kWarningMark.size(),
                                    line.size() - kWarningMark.size() - kMissingRomMark.size()));
        } else if (has("%Warning")) {
            services_.reporter.warn("The design says: " + line);
        } else if (!line.empty()) {
            services_.reporter.announce("The design says: " + line);
        }
    }
}

Fault SimulatedStream::assertion(const std::string& what)
{
    const uint64_t cycle = simulator_.status().cycles.get();
    return {.kind = FaultKind::RtlAssertion,
            .message = fmt::format("{} in cycle {}, {}.{}{}", what, cycle, watchdog_.afterBeats(),
                                   complaints_.empty() ? "" : " ", join(complaints_, " ")),
            .details = {{"cycle", static_cast<int64_t>(cycle)}}};
}

void SimulatedStream::fail()
{
    const harness::Status& status = simulator_.status();
    const uint64_t begun = std::max(status.framesIn.get(), status.framesOut.get());
    failure_->frame = failure_->kind == FaultKind::NoData ? status.framesOut.get()
                                                          : std::max<uint64_t>(begun, 1) - 1;
    services_.reporter.fault(*failure_);
    throw Error(ErrorKind::Stream, "{}", toString(*failure_));
}

} // namespace axv
