#pragma once

#include <vector>

#include "random.h"
#include "run_output.h"

namespace axv::harness {

/// Takes an AXI4-Stream output, and notices an offer that changes before it is taken.
class Monitor final : public RunOutput {
public:
    Monitor(const Seat& seat, const StreamSpec& spec)
        : RunOutput(seat, Bus(spec.pins.data).bytes()), ports_(spec.pins), start_(spec.start),
          readyLatency_(spec.readyLatency), stall_(spec.stall),
          stalls_(2 * seat.rig.setup.seed + 1), heldData_(beatBytes() + Bus::kSlack),
          newData_(heldData_.size()), isUnframed_(!ports_.sof.exists() || !ports_.last.exists())
    {
        setReady(false);
        start_.set(false);
    }

    void start() override { sampleEachCycle(); }

    void open() override
    {
        drive();
        if (stall_ != 0 || readyLatency_ != 0 || start_.exists())
            driveEachCycle();
    }

    void pause(bool paused) override
    {
        isPaused_ = paused;
        drive();
    }

    void drive() override
    {
        setReady(!isPaused_ && stalls_.next() >= stall_);
        if (start_.exists())
            pulseStart();
    }

    void sample() override
    {
        const bool valid = ports_.valid.get() && !(isUnframed_ && isOverrunning());
        if (isHeld_)
            checkHeld();
        if (valid && ready_)
            take();
        else if (valid && !isHeld_)
            hold();
        isHeld_ = valid && !ready_;
        noteActivity(valid);
    }

    /// How many beats without TUSER or TLAST could be added to the open run by addPlain().
    size_t plainRoom() const { return !isHeld_ && !isUnframed_ ? roomInRun() : 0; }
    void addPlain(uint64_t word)
    {
        std::memcpy(extendRun(1), &word, sizeof(word));
        resetQuietCycles();
    }
    /// For a design without a valid: from now on, each cycle has a pixel.
    void assumeValid() { ports_.valid.set(true); }
    const StreamPorts& ports() const { return ports_; }

private:
    /// A design without TREADY cannot be held up.
    void setReady(bool ready)
    {
        readiness_ = readiness_ << 1 | (ready ? 1 : 0);
        ready_ = (readiness_ >> readyLatency_ & 1) != 0 || !ports_.ready.exists();
        ports_.ready.set(ready);
    }

    bool isOverrunning() const
    {
        return rig().setup.overruns != 0 && hasCompleted(rig().input->frames());
    }

    /// A generator is started at first, and whenever it rests after a frame.
    void pulseStart()
    {
        constexpr uint64_t kRest = 256;
        const bool isDue = starts_ == 0 || (frames() >= starts_ && hasCompleted(frames()) &&
                                            !isInLine() && quietCycles() >= kRest);
        start_.set(isDue);
        if (isDue)
            starts_ = frames() + 1;
    }

    void take()
    {
        uint8_t user = ports_.user();
        bool last = ports_.last.get();
        if (isUnframed_)
            frameByCount(user, last);
        addBeat(ports_.data, user, last);
    }

    void frameByCount(uint8_t& user, bool& last)
    {
        if (!ports_.sof.exists() && beatInLine_ == 0 && !frameIsOpen())
            user |= 1;
        beatInLine_ = (user & 1) != 0 ? 1 : beatInLine_ + 1;
        if (!ports_.last.exists())
            last = beatInLine_ == rig().setup.lineBeats;
        if (last)
            beatInLine_ = 0;
    }

    Offer offer() const
    {
        return {now(), ports_.keep.value(), static_cast<uint8_t>(ports_.valid.get()), ports_.user(),
                static_cast<uint8_t>(ports_.last.get())};
    }

    void hold()
    {
        held_ = offer();
        ports_.data.get(heldData_.data());
        wasUnsteady_ = readyLatency_ != 0;
        // With a ready latency, nothing may be offered that cannot be taken.
        if (readyLatency_ != 0 && !wasEarly_) {
            wasEarly_ = true;
            report(&held_.cycle, sizeof(held_.cycle));
        }
    }

    void checkHeld()
    {
        const Offer current = offer();
        ports_.data.get(newData_.data());
        if (wasUnsteady_ ||
            (current.valid != 0 && current.user == held_.user && current.last == held_.last &&
             current.keep == held_.keep && newData_ == heldData_))
            return;
        wasUnsteady_ = true;
        closeRun(false);
        Outbox& outbox = rig().outbox;
        outbox.add(
            Header{Message::Unsteady, static_cast<uint32_t>(2 * (sizeof(Offer) + beatBytes()))});
        outbox.add(held_);
        outbox.add(current);
        outbox.add(heldData_.data(), beatBytes());
        outbox.add(newData_.data(), beatBytes());
        if (outbox.isFull())
            outbox.send();
    }

    StreamPorts ports_;
    Bit start_;
    uint64_t starts_ = 0;
    uint64_t readyLatency_;
    uint32_t readiness_ = 0; // Ready in the latest cycles, from the lowest bit.
    bool wasEarly_ = false;
    uint64_t stall_;
    Random stalls_;
    bool ready_ = true;
    bool isPaused_ = false;

    bool isHeld_ = false;
    bool wasUnsteady_ = false;
    Offer held_;
    std::vector<uint8_t> heldData_;
    std::vector<uint8_t> newData_;

    bool isUnframed_; // TUSER or TLAST has to be made up.
    uint32_t beatInLine_ = 0;
};

} // namespace axv::harness
