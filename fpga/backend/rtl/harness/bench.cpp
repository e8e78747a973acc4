#include "bench.h"

#include <cstdio>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "agents.h"

namespace axv::harness {

namespace {

constexpr unsigned kResetCycles = 16;
/// The cycles without output that end the wait after a frame, once all that is due has come.
constexpr uint64_t kFrameGap = 32;
/// So many blank frames are sent at most, and at least so many beats if the frames are tiny.
constexpr uint64_t kMostBlankFrames = 8;
constexpr uint64_t kMostBlankBeats = 16384;
constexpr size_t kMostHeldFrames = 255;

/// What a trial leaves for the process that made it.
struct Outcome {
    uint64_t frames;
    std::array<uint64_t, kMostHeldFrames> hashes;
};

class FrameHasher : public Tap {
public:
    FrameHasher(Outcome& outcome, uint64_t first, uint64_t count)
        : outcome_(outcome), first_(first), count_(count)
    {
    }

    void take(uint64_t frame, const uint8_t* data, size_t bytes) override
    {
        if (frame < first_ || frame - first_ >= count_)
            return;
        uint64_t& hash = outcome_.hashes[frame - first_];
        for (size_t i = 0; i < bytes; ++i)
            hash = (hash + data[i] + 1) * 0x100000001b3;
    }

private:
    Outcome& outcome_;
    uint64_t first_;
    uint64_t count_;
};

} // namespace

/// Runs `trial` in a copy of this process, and returns what it has left in its argument.
template <typename Result, typename Trial>
Result Bench::tryInCopy(Trial trial)
{
    void* shared =
        mmap(nullptr, sizeof(Result), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        return {};
    const uint64_t latency = status_.latency.get();
    rig_.output->flush();
    std::fflush(nullptr);

    const pid_t copy = fork();
    if (copy == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        isTrial_ = true;
        rig_.outbox.mute();
        abandonWaves();
        const int nowhere = open("/dev/null", O_WRONLY);
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        trial(*static_cast<Result*>(shared));
        _exit(0);
    }
    while (copy > 0 && waitpid(copy, nullptr, 0) < 0 && errno == EINTR) {
        if (stopRequested != 0)
            quit();
    }
    status_.latency.set(latency);
    status_.cycles.set(rig_.clocks.cycles());
    status_.beatsIn.set(rig_.input->beats());
    status_.framesIn.set(rig_.input->frames());
    status_.beatsOut.set(rig_.output->beats());
    status_.framesOut.set(rig_.output->frames());
    const Result result = *static_cast<Result*>(shared);
    munmap(shared, sizeof(Result));
    return result;
}

Bench::Bench(Plan& plan, Status& status, Outbox& outbox)
    : rig_{plan.setup, status, outbox, Clocks(plan.clocks, status)}, status_(status)
{
    for (const Drive& drive : plan.drives) {
        if (drive.as == Drive::As::Clock)
            rig_.clocks.addPin(static_cast<uint32_t>(drive.value), drive.pin);
        else if (drive.as == Drive::As::Reset)
            resets_.push_back(Bit(drive.pin).place());
        else if (drive.as == Drive::As::Value)
            Bus(drive.pin).setValue(drive.value);
        else
            Bus(drive.pin).setValue(drive.pin.inverted != 0 ? 0 : ~uint64_t{0}, true);
    }
    for (std::vector<uint8_t>& body : plan.agents) {
        const auto spec = valueAt<AgentSpec>(body.data());
        const Seat seat{rig_, static_cast<uint32_t>(agents_.size()), spec.clock};
        agents_.push_back(
            makeAgent(spec.kind, seat,
                      {body.data() + sizeof(spec), body.data() + body.size() - Bus::kSlack}));
    }
}

void Bench::reset()
{
    const auto hold = [this](bool active, unsigned cycles) {
        for (const BitPlace& pin : resets_)
            pin.set(active);
        for (unsigned i = 0; i < cycles; ++i)
            rig_.clocks.cycle(rig_.clocks.slowest());
    };
    hold(true, kResetCycles);
    // Synchronisers need a few cycles more, but a generator may begin at once.
    hold(false, rig_.input != nullptr ? kResetCycles : 0);
    for (Agent* agent : agents_)
        agent->start();
}

void Bench::flush() const
{
    rig_.output->flush();
}

void Bench::openOutput()
{
    if (!outputIsOpen_)
        rig_.output->open();
    outputIsOpen_ = true;
}

void Bench::command(uint32_t agent, Bytes body)
{
    if (gapIsDue_)
        settle(rig_.input->patience());
    gapIsDue_ = false;
    status_.activity.set(Activity::Starting);
    // A generator waits meanwhile, if its output can make it.
    if (rig_.input == nullptr && outputIsOpen_)
        rig_.output->pause(true);
    agents_[agent]->command(body);
    if (rig_.input == nullptr && outputIsOpen_)
        rig_.output->pause(false);
}

void Bench::saySettled()
{
    flush();
    rig_.outbox.add(Header{Message::Settled, 0});
    rig_.outbox.send();
}

void Bench::generate(uint64_t frames)
{
    status_.activity.set(Activity::Generating);
    openOutput();
    // Where only the next frame shows that one has ended, that has to begin.
    const bool knowsEnd = rig_.setup.lines != 0 || rig_.setup.metapackets != 0 ||
                          rig_.setup.typedOutput != 0 || rig_.output->isRaster();
    while (knowsEnd ? !rig_.output->hasCompleted(frames) : rig_.output->frames() <= frames)
        rig_.clocks.cycle();
    saySettled();
}

void Bench::sendFrame(Bytes frame)
{
    openOutput();
    rig_.input->measure(frame);
    const bool mustCount = rig_.setup.countsPixels != 0 && rig_.input->frames() == 0;
    // What follows a started frame must be known before any of it is sent.
    if (mustCount && rig_.setup.pulsesStart != 0)
        checkPixelCount(frame);
    uint64_t cycles = feed(frame);
    if (rig_.setup.backToBack == 0)
        cycles += settle(rig_.input->patience());
    if (mustCount && rig_.setup.pulsesStart == 0)
        checkPixelCount(frame);

    slowestFrame_ = std::max({slowestFrame_, cycles, rig_.output->slowestFrame()});
    status_.slowestFrame.set(slowestFrame_);
    gapIsDue_ = rig_.setup.backToBack != 0;
    saySettled();
}

/// The cycles from offering the first beat until the last was taken.
uint64_t Bench::feed(Bytes frame)
{
    status_.activity.set(Activity::Feeding);
    rig_.clocks.unsettle();
    const uint64_t start = rig_.clocks.cycles();
    rig_.input->feed(frame);
    rig_.input->publishLatency();
    // Whatever a design does after its reset, it does only once.
    return rig_.clocks.cycles() - std::max(start, rig_.input->firstBeatAt());
}

/// Bytes without input until the output falls silent. Returns the cycles for which the design was
/// not yet ready for another frame.
uint64_t Bench::settle(uint64_t patience)
{
    if (rig_.input->isRaster() || rig_.output->isRaster())
        return 0;
    status_.activity.set(Activity::Settling);
    const uint64_t start = rig_.clocks.cycles();
    const uint64_t bound = rig_.output->beats() + rig_.input->outputBound();
    // A design that makes frames of its own accord never falls silent.
    const uint64_t mostFrames =
        std::max(rig_.output->frames(), rig_.input->frames()) + kMostBlankFrames;
    uint64_t readyFrom = start;
    bool ready = true;
    const uint64_t shortWait = rig_.clocks.stretched(kFrameGap);
    const uint64_t longWait = rig_.clocks.stretched(patience);
    rig_.output->resetQuietCycles();
    while (rig_.output->beats() < bound && rig_.output->frames() < mostFrames &&
           rig_.output->quietCycles() <
               (ready && rig_.output->hasCompleted(rig_.input->frames()) ? shortWait : longWait)) {
        rig_.clocks.approach(0);
        ready = rig_.input->isReady();
        rig_.clocks.rise();
        readyFrom = ready ? readyFrom : rig_.clocks.cycles();
    }
    rig_.input->publishLatency();
    // Some raise TREADY only for TVALID, and so tell nothing here.
    const uint64_t unready = ready ? readyFrom - start : 0;
    rig_.output->discount(rig_.clocks.cycles() - start - unready);
    return unready;
}

void Bench::drain(Bytes blank)
{
    openOutput();
    settle(kLongSilence + rig_.input->frameBeats());
    status_.slowestFrame.set(std::max(slowestFrame_, rig_.output->slowestFrame()));
    const uint64_t frames =
        rig_.output->frames() +
        (rig_.output->frames() < rig_.input->frames() ? countHeldFrames(blank) : 0);
    rig_.output->limitTo(frames);
    pushOut(blank, frames);
    for (Agent* agent : agents_)
        agent->finish();
}

/// Sends blank frames until `frames` have come out whole.
void Bench::pushOut(Bytes blank, uint64_t frames)
{
    rig_.input->drainUntil(frames);
    const uint64_t most =
        std::max(kMostBlankFrames, kMostBlankBeats / (rig_.input->frameBeats() + 1));
    for (uint64_t sent = 0; sent < most && !rig_.output->hasCompleted(frames); ++sent) {
        for (Agent* agent : agents_)
            agent->accompanyBlankFrame();
        feed(blank);
        if (!rig_.output->hasCompleted(frames))
            settle(rig_.input->patience());
    }
}

/// A frame that has not begun to come out may be held back, or lost for good; blank frames would
/// then take its place. It is held if it comes out the same whatever pushes it.
uint64_t Bench::countHeldFrames(Bytes blank)
{
    const std::vector<uint64_t> first = tryPushingOut(blank, false);
    const std::vector<uint64_t> second = first.empty() ? first : tryPushingOut(blank, true);
    return std::mismatch(first.begin(), first.end(), second.begin(), second.end()).first -
           first.begin();
}

/// A hash of each frame that comes out whole.
std::vector<uint64_t> Bench::tryPushingOut(Bytes blank, bool withNoise)
{
    const auto result = tryInCopy<Outcome>([&](Outcome& outcome) {
        if (withNoise)
            rig_.input->fillWithNoise(blank);

        const uint64_t begun = rig_.output->frames();
        const uint64_t due = std::min<uint64_t>(rig_.input->frames() - begun, kMostHeldFrames);
        FrameHasher hasher(outcome, begun, due);
        rig_.output->tap(hasher);
        pushOut(blank, begun + due);
        while (outcome.frames < due && rig_.output->hasCompleted(begun + outcome.frames + 1))
            ++outcome.frames;
    });
    return {result.hashes.begin(), result.hashes.begin() + result.frames};
}

/// Lines that are counted by the wrong size would shear the picture, with no fault to show for it.
/// The first frame may be short by what the design holds back, but then the second is not.
void Bench::checkPixelCount(Bytes frame)
{
    const uint64_t due = uint64_t{rig_.setup.lineBeats} * rig_.setup.lines;
    if (rig_.output->beats() == due)
        return;
    const auto beats = tryInCopy<uint64_t>([&](uint64_t& result) {
        const uint64_t patience = kLongSilence + rig_.input->frameBeats();
        if (rig_.input->frames() == 0)
            feed(frame);
        settle(patience);
        const uint64_t first = rig_.output->beats();
        feed(frame);
        settle(patience);
        result = rig_.output->beats() > first ? rig_.output->beats() - first : first;
    });
    // A design that makes frames of its own accord gives any number.
    if (beats >= (kMostBlankFrames - 1) * due) {
        rig_.setup.overruns = rig_.setup.pulsesStart;
    } else if (beats != 0 && beats != due) {
        status_.frameBeats.set(beats);
        endSimulation(Ending::Miscounted);
    }
}

} // namespace axv::harness
