#include "bench.h"

#include <cstdio>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

namespace axv::harness {

namespace {

constexpr unsigned kResetCycles = 16;
constexpr uint64_t kWriteCycles = 100000;
/// After a frame, the cycles without output that end the wait for more: once all that is due has
/// come, before that, and at the end of the stream.
constexpr uint64_t kFrameGap = 32;
constexpr uint64_t kPipelineDepth = 256;
constexpr uint64_t kLongSilence = 65536;
/// A power of two. What has come out is sent after so long a silence, in case no more follows.
constexpr uint64_t kFlushSilence = 4096;
/// So many blank frames are sent at most, and at least so many beats if the frames are tiny.
constexpr uint64_t kMostBlankFrames = 8;
constexpr uint64_t kMostBlankBeats = 16384;
constexpr size_t kMostHeldFrames = 255;

} // namespace

Bench::Bench(const Setup& setup, const std::vector<Drive>& drives, Status& status, Outbox& outbox)
    : setup_(setup), status_(status), outbox_(outbox), input_(setup.input),
      monitor_(setup, status, outbox), inputStalls_(2 * setup.seed),
      outputStalls_(2 * setup.seed + 1)
{
    for (const Drive& drive : drives) {
        if (drive.as == Drive::As::Clock)
            clocks_.push_back(&controls_.emplace_back(drive.pin));
        else if (drive.as == Drive::As::Reset)
            resets_.push_back(&controls_.emplace_back(drive.pin));
        else if (drive.as == Drive::As::Value)
            Bus(drive.pin).setValue(drive.value);
        else
            Bus(drive.pin).setValue(drive.pin.inverted != 0 ? 0 : ~uint64_t{0}, true);
    }
    input_.keep.setValue(~uint64_t{0}, true);
    input_.valid.set(false);
    monitor_.setReady(false);
}

inline void Bench::fall()
{
    for (Bit* clock : clocks_)
        clock->set(false);
    evaluate();
}

inline void Bench::rise()
{
    for (Bit* clock : clocks_)
        clock->set(true);
    evaluate();
    status_.cycles.set(++cycles_);
    if (stopRequested != 0)
        quit();
}

/// True if the input's TREADY was high at the edge.
[[gnu::always_inline]] inline bool Bench::cycle()
{
    if (setup_.stall != 0)
        monitor_.setReady(outputStalls_.next() >= setup_.stall);
    fall();
    return finishCycle();
}

[[gnu::always_inline]] inline bool Bench::finishCycle()
{
    const bool ready = input_.ready.get();
    if (monitor_.observe(cycles_))
        quietCycles_ = 0;
    else if (++quietCycles_ == kFlushSilence)
        monitor_.flush();
    rise();
    return ready;
}

void Bench::idle(unsigned cycles)
{
    for (unsigned i = 0; i < cycles; ++i) {
        fall();
        rise();
    }
}

void Bench::reset()
{
    for (Bit* reset : resets_)
        reset->set(true);
    idle(kResetCycles);
    for (Bit* reset : resets_)
        reset->set(false);
    // Synchronisers need a few cycles more, but a generator may begin at once.
    if (setup_.input.data.bits != 0)
        idle(kResetCycles);
}

void Bench::write(const RegisterWrite& write)
{
    const RegisterPins& pins = setup_.registers;
    Bit awvalid(pins.awvalid);
    Bit wvalid(pins.wvalid);
    Bit bready(pins.bready);
    const Bit awready(pins.awready, true);
    const Bit wready(pins.wready, true);
    const Bit bvalid(pins.bvalid, true);
    Bus(pins.awaddr).setValue(write.address);
    Bus(pins.wdata).setValue(write.value);
    Bus(pins.wstrb).setValue(write.strobe);
    awvalid.set(true);
    wvalid.set(true);
    bready.set(true);

    bool answered = false;
    for (uint64_t waited = 0; awvalid.get() || wvalid.get() || !answered; ++waited) {
        if (waited == kWriteCycles)
            endSimulation(Ending::WriteUnanswered);
        fall();
        const bool addressTaken = awready.get();
        const bool dataTaken = wready.get();
        answered = answered || bvalid.get();
        if (bvalid.get() && Bus(pins.bresp).value() >= 2)
            endSimulation(Ending::WriteRefused);
        monitor_.observe(cycles_);
        rise();
        awvalid.set(awvalid.get() && !addressTaken);
        wvalid.set(wvalid.get() && !dataTaken);
    }
    bready.set(false);
    status_.writes.set(status_.writes.get() + 1);
}

void Bench::generate()
{
    status_.activity.set(Activity::Generating);
    monitor_.setReady(true);
    for (;;)
        cycle();
}

template <typename Visit>
void Bench::forEachRun(Runs runs, Visit visit) const
{
    for (uint8_t* at = runs.begin; at < runs.end;) {
        const auto run = valueAt<RunHeader>(at);
        at += sizeof(run);
        visit(run, at);
        at += run.beats * input_.data.bytes();
    }
}

void Bench::sendFrame(Runs frame)
{
    frameBeats_ = 0;
    forEachRun(frame, [this](const RunHeader& run, const uint8_t* /*data*/) {
        frameBeats_ += run.beats;
        lineBeats_ = std::max<uint64_t>(lineBeats_, run.beats);
    });
    uint64_t cycles = feed(frame);
    if (setup_.backToBack == 0)
        cycles += settle(kPipelineDepth + 2 * lineBeats_);

    slowestFrame_ = std::max({slowestFrame_, cycles, monitor_.slowestFrame()});
    status_.slowestFrame.set(slowestFrame_);
    monitor_.flush();
    outbox_.add(Header{Message::Settled, 0});
    outbox_.send();
}

/// The cycles from offering the first beat until the last was taken.
uint64_t Bench::feed(Runs runs)
{
    status_.activity.set(Activity::Feeding);
    monitor_.setReady(true);
    const uint64_t start = cycles_;
    forEachRun(runs, [this](const RunHeader& run, const uint8_t* data) {
        if (!goal_ || !monitor_.hasCompleted(*goal_))
            sendRun(run, data);
    });
    input_.valid.set(false);
    input_.setUser(0);
    input_.last.set(false);
    // Whatever a design does after its reset, it does only once.
    return cycles_ - std::max(start, firstBeatAt_);
}

void Bench::sendRun(const RunHeader& run, const uint8_t* data)
{
    const size_t beatBytes = input_.data.bytes();
    const bool stalls = setup_.stall != 0;
    for (uint32_t beat = 0; beat < run.beats; ++beat, data += beatBytes) {
        if (stalls)
            stallInput();
        else if (beat >= 2 && beat + 1 < run.beats && sendPlain(data, beat, run.beats - 1))
            continue;
        if (stalls || beat < 2 || beat + 1 == run.beats) {
            input_.valid.set(true);
            input_.setUser(beat == 0 ? run.user : run.laterUser);
            input_.last.set(run.last != 0 && beat + 1 == run.beats);
        }
        input_.data.set(data);
        if (!cycle())
            awaitReady();
        status_.beatsIn.set(++beats_);
        if (beat != 0)
            continue;

        if (beats_ == 1)
            firstBeatAt_ = cycles_ - 1;
        if ((run.user & 1) != 0 && !goal_) {
            status_.framesIn.set(++frames_);
            firstPixelAt_ = firstPixelAt_.value_or(cycles_ - 1);
        }
    }
    if (firstPixelAt_ && monitor_.firstPixelAt() > *firstPixelAt_)
        status_.latency.set(monitor_.firstPixelAt() - *firstPixelAt_);
}

/// The middle of a line, for as long as a beat goes in and a beat comes out in each cycle. False if
/// it sent nothing; otherwise `data` and `beat` are those of the last beat that it sent.
bool Bench::sendPlain(const uint8_t*& data, uint32_t& beat, uint32_t end)
{
    return monitor_.plainRoom() > 0 && clocks_.size() == 1 &&
           (sendPlainAs<uint32_t>(data, beat, end) || sendPlainAs<uint8_t>(data, beat, end) ||
            sendPlainAs<uint16_t>(data, beat, end) || sendPlainAs<uint64_t>(data, beat, end));
}

template <typename Word>
bool Bench::sendPlainAs(const uint8_t*& data, uint32_t& beat, uint32_t end)
{
    const StreamPorts& output = monitor_.ports();
    Word* const in = input_.data.plain<Word>();
    const Word* const out = output.data.plain<Word>();
    uint8_t* const clock = clocks_.front()->plain();
    const uint8_t* const ready = input_.ready.plain();
    const uint8_t* const valid = output.valid.plain();
    const uint8_t* const last = output.last.plain();
    const uint8_t* const user = output.sof.plain();
    if (!in || !out || !clock || !ready || !valid || !last || !user)
        return false;

    const uint64_t inMask = input_.data.mask();
    const uint64_t outMask = output.data.mask();
    const auto inOthers = static_cast<Word>(*in & ~inMask);
    const auto clockLow = static_cast<uint8_t>(*clock & ~1U);
    const unsigned userMask = output.user1.exists() ? 3 : 1;
    const size_t beatBytes = input_.data.bytes();
    const size_t most = std::min<size_t>(end - beat, monitor_.plainRoom());
    size_t sent = 0;
    for (const uint8_t* next = data; sent < most; next += beatBytes) {
        *in = static_cast<Word>((valueAt<uint64_t>(next) & inMask) | inOthers);
        *clock = clockLow;
        evaluate();
        ++sent;
        if ((*ready & *valid & ~*last & 1) == 0 || (*user & userMask) != 0 || stopRequested != 0) {
            if (!finishCycle())
                awaitReady();
            status_.beatsIn.set(++beats_);
            break;
        }
        monitor_.addPlain(*out & outMask);
        quietCycles_ = 0;
        *clock = clockLow | 1;
        evaluate();
        status_.cycles.set(++cycles_);
        status_.beatsIn.set(++beats_);
    }
    data += (sent - 1) * beatBytes;
    beat += static_cast<uint32_t>(sent - 1);
    return true;
}

void Bench::stallInput()
{
    while (inputStalls_.next() < setup_.stall) {
        input_.valid.set(false);
        input_.setUser(0);
        input_.last.set(false);
        cycle();
    }
}

/// More beats than any frame explains.
uint64_t Bench::outputBound() const
{
    constexpr uint64_t kFrames = 16;
    return kLongSilence +
           kFrames * std::max(frameBeats_, uint64_t{setup_.lineBeats} * setup_.lines);
}

void Bench::awaitReady()
{
    const uint64_t bound = monitor_.beats() + outputBound();
    while (!cycle()) {
        if (monitor_.beats() > bound)
            endSimulation(Ending::IgnoresInput);
    }
}

/// Runs without input until the output falls silent. Returns the cycles for which the design was
/// not yet ready for another frame.
uint64_t Bench::settle(uint64_t patience)
{
    status_.activity.set(Activity::Settling);
    const uint64_t start = cycles_;
    const uint64_t bound = monitor_.beats() + outputBound();
    // A design that makes frames of its own accord never falls silent.
    const uint64_t mostFrames = std::max(monitor_.frames(), frames_) + kMostBlankFrames;
    uint64_t readyFrom = start;
    bool ready = true;
    quietCycles_ = 0;
    while (monitor_.beats() < bound && monitor_.frames() < mostFrames &&
           quietCycles_ < (ready && monitor_.hasCompleted(frames_) ? kFrameGap : patience)) {
        ready = cycle();
        readyFrom = ready ? readyFrom : cycles_;
    }
    if (firstPixelAt_ && monitor_.firstPixelAt() > *firstPixelAt_)
        status_.latency.set(monitor_.firstPixelAt() - *firstPixelAt_);
    // Some raise TREADY only for TVALID, and so tell nothing here.
    const uint64_t unready = ready ? readyFrom - start : 0;
    monitor_.discount(cycles_ - start - unready);
    return unready;
}

void Bench::drain(Runs blank)
{
    settle(kLongSilence + frameBeats_);
    status_.slowestFrame.set(std::max(slowestFrame_, monitor_.slowestFrame()));
    const uint64_t frames =
        monitor_.frames() + (monitor_.frames() < frames_ ? countHeldFrames(blank) : 0);
    monitor_.limitTo(frames);
    pushOut(blank, frames);
}

/// Sends blank frames until `frames` have come out whole.
void Bench::pushOut(Runs blank, uint64_t frames)
{
    goal_ = frames;
    const uint64_t most = std::max(kMostBlankFrames, kMostBlankBeats / (frameBeats_ + 1));
    for (uint64_t sent = 0; sent < most && !monitor_.hasCompleted(frames); ++sent) {
        feed(blank);
        if (!monitor_.hasCompleted(frames))
            settle(kPipelineDepth + 2 * lineBeats_);
    }
}

/// A frame that has not begun to come out may be held back, or lost for good; blank frames would
/// then take its place. It is held if it comes out the same whatever pushes it.
uint64_t Bench::countHeldFrames(Runs blank)
{
    const std::vector<uint64_t> first = tryPushingOut(blank, false);
    const std::vector<uint64_t> second = first.empty() ? first : tryPushingOut(blank, true);
    status_.cycles.set(cycles_);
    status_.beatsIn.set(beats_);
    status_.beatsOut.set(monitor_.beats());
    status_.framesOut.set(monitor_.frames());
    return std::mismatch(first.begin(), first.end(), second.begin(), second.end()).first -
           first.begin();
}

/// A hash of each frame that comes out whole, in a copy of this process.
std::vector<uint64_t> Bench::tryPushingOut(Runs blank, bool withNoise)
{
    struct Outcome {
        uint64_t frames;
        std::array<uint64_t, kMostHeldFrames> hashes;
    };
    void* shared =
        mmap(nullptr, sizeof(Outcome), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        return {};
    Outcome& outcome = *static_cast<Outcome*>(shared);
    const uint64_t latency = status_.latency.get();
    monitor_.flush();
    std::fflush(nullptr);

    const pid_t copy = fork();
    if (copy == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        isTrial_ = true;
        outbox_.mute();
        abandonWaves();
        const int nowhere = open("/dev/null", O_WRONLY);
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        if (withNoise)
            fillWithNoise(blank);

        const uint64_t begun = monitor_.frames();
        const uint64_t due = std::min<uint64_t>(frames_ - begun, kMostHeldFrames);
        monitor_.tap([&](uint64_t frame, const uint8_t* data, size_t bytes) {
            for (size_t i = 0; i < bytes && frame >= begun && frame - begun < due; ++i)
                outcome.hashes[frame - begun] =
                    (outcome.hashes[frame - begun] + data[i] + 1) * 0x100000001b3;
        });
        pushOut(blank, begun + due);
        while (outcome.frames < due && monitor_.hasCompleted(begun + outcome.frames + 1))
            ++outcome.frames;
        _exit(0);
    }
    while (copy > 0 && waitpid(copy, nullptr, 0) < 0 && errno == EINTR) {
        if (stopRequested != 0)
            quit();
    }
    status_.latency.set(latency);
    std::vector<uint64_t> hashes(outcome.hashes.begin(), outcome.hashes.begin() + outcome.frames);
    munmap(shared, sizeof(Outcome));
    return hashes;
}

void Bench::fillWithNoise(Runs runs) const
{
    Random noise(0);
    bool atPacketStart = true;
    bool inMetapacket = false;
    forEachRun(runs, [&](const RunHeader& run, uint8_t* data) {
        if (atPacketStart)
            inMetapacket = setup_.metapackets != 0 && (run.user & 2) != 0;
        atPacketStart = run.last != 0;
        if (!inMetapacket)
            std::generate_n(data, run.beats * input_.data.bytes(),
                            [&] { return static_cast<uint8_t>(noise.next()); });
    });
}

} // namespace axv::harness
