#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "channel.h"

namespace axv::harness {

/// Watches the design's output: makes runs of its beats, notices an offer that changes before it is
/// taken, and keeps count of its frames.
class Monitor {
public:
    /// Is given the TDATA of each run of video, and the number of its frame.
    using Tap = std::function<void(uint64_t frame, const uint8_t* data, size_t bytes)>;

    Monitor(const Setup& setup, Status& status, Outbox& outbox)
        : setup_(setup), status_(status), outbox_(outbox), ports_(setup.output),
          beatBytes_(ports_.data.bytes()), heldData_(beatBytes_ + Bus::kSlack),
          newData_(heldData_.size()), isUnframed_(!ports_.sof.exists() || !ports_.last.exists())
    {
    }

    /// A design without TREADY cannot be held up.
    void setReady(bool ready)
    {
        ready_ = ready || !ports_.ready.exists();
        ports_.ready.set(ready);
    }

    /// Just before a rising edge. True if TVALID is high.
    bool observe(uint64_t cycle)
    {
        const bool valid = ports_.valid.get();
        if (isHeld_)
            checkHeld(cycle);
        if (valid && ready_)
            take(cycle);
        else if (valid && !isHeld_)
            hold(cycle);
        isHeld_ = valid && !ready_;
        return valid;
    }

    /// How many beats without TUSER or TLAST could be added to the open run by addPlain().
    size_t plainRoom() const
    {
        return laterUser_ == 0 && !isHeld_ && !isUnframed_ ? outbox_.room() / beatBytes_ : 0;
    }
    void addPlain(uint64_t word)
    {
        std::memcpy(outbox_.extend(beatBytes_), &word, sizeof(word));
        status_.beatsOut.set(++beats_);
    }
    const StreamPorts& ports() const { return ports_; }

    /// Sends all that has come.
    void flush()
    {
        closeRun(false);
        outbox_.send();
    }

    uint64_t beats() const { return beats_; }
    /// Those that have begun.
    uint64_t frames() const { return frames_; }
    bool frameIsOpen() const
    {
        return setup_.metapackets != 0 ? fieldIsOpen_ || !atPacketStart_
                                       : frames_ > 0 && lines_ < setup_.lines;
    }
    bool hasCompleted(uint64_t count) const
    {
        return frames_ > count || (frames_ == count && !frameIsOpen());
    }
    uint64_t firstPixelAt() const { return firstPixelAt_; }

    /// Nothing is sent of the frames after these.
    void limitTo(uint64_t count) { limit_ = count; }
    void tap(Tap function) { tap_ = std::move(function); }
    /// These cycles passed without input, and count towards an open frame only by their beats.
    void discount(uint64_t cycles) { idleCycles_ += cycles; }
    /// The cycles of the slowest frame so far.
    uint64_t slowestFrame() const { return slowestFrame_; }

private:
    static constexpr uint8_t kNoRun = 0xff;

    void take(uint64_t cycle)
    {
        uint8_t user = ports_.user();
        bool last = ports_.last.get();
        if (isUnframed_)
            frameByCount(user, last);
        if (user != laterUser_)
            openRun(user, cycle);
        ports_.data.get(outbox_.extend(beatBytes_));
        status_.beatsOut.set(++beats_);
        if (last || outbox_.isFull())
            endRun(last, cycle);
    }

    void frameByCount(uint8_t& user, bool& last)
    {
        if (!ports_.sof.exists() && beatInLine_ == 0 && !frameIsOpen())
            user |= 1;
        beatInLine_ = (user & 1) != 0 ? 1 : beatInLine_ + 1;
        if (!ports_.last.exists())
            last = beatInLine_ == setup_.lineBeats;
        if (last)
            beatInLine_ = 0;
    }

    void openRun(uint8_t user, uint64_t cycle)
    {
        closeRun(false);
        if (atPacketStart_)
            inMetapacket_ = setup_.metapackets != 0 && (user & 2) != 0;
        if (atPacketStart_ && inMetapacket_)
            noteMetapacket();
        else if ((user & 1) != 0 && !inMetapacket_)
            noteSof(cycle);
        atPacketStart_ = false;

        run_ = outbox_.extend(sizeof(Header) + sizeof(RunHeader));
        firstUser_ = user;
        laterUser_ = user & 2;
        beatsBeforeRun_ = beats_;
    }

    void noteMetapacket()
    {
        constexpr uint64_t kIdentifier = 0x1f;
        constexpr uint64_t kImageInfo = 0;
        constexpr uint64_t kEndOfField = 1;
        const uint64_t identifier = ports_.data.value() & kIdentifier;
        if (identifier == kImageInfo) {
            beginFrame();
            isAnnounced_ = true;
        } else if (identifier == kEndOfField) {
            fieldIsOpen_ = isAnnounced_ = false;
        }
    }

    void noteSof(uint64_t cycle)
    {
        if (!isAnnounced_)
            beginFrame();
        isAnnounced_ = false;
        const uint64_t now = cycle - idleCycles_;
        if (frames_ == 1)
            firstPixelAt_ = cycle;
        else if (setup_.input.data.bits == 0)
            noteFrameTime(now - sofAt_);
        sofAt_ = now;
        beatsAtSof_ = beats_;
    }

    void beginFrame()
    {
        if (frames_ >= limit_) {
            outbox_.send();
            outbox_.mute();
        } else if (setup_.input.data.bits == 0) {
            // A generator never settles, and its reader is not to wait for a batch to fill.
            outbox_.send();
        }
        status_.framesOut.set(++frames_);
        lines_ = 0;
        fieldIsOpen_ = true;
    }

    void noteFrameTime(uint64_t cycles)
    {
        slowestFrame_ = std::max(slowestFrame_, cycles);
        if (setup_.input.data.bits == 0)
            status_.slowestFrame.set(slowestFrame_);
    }

    void endRun(bool last, uint64_t cycle)
    {
        closeRun(last);
        if (last && !inMetapacket_ && frames_ > 0 && ++lines_ == setup_.lines)
            noteFrameTime(std::max(cycle + 1 - idleCycles_, sofAt_ + beats_ - beatsAtSof_) -
                          sofAt_);
        atPacketStart_ = last;
    }

    void closeRun(bool last)
    {
        if (run_ == nullptr)
            return;
        const RunHeader run{static_cast<uint32_t>(beats_ - beatsBeforeRun_), firstUser_, laterUser_,
                            static_cast<uint8_t>(last)};
        const size_t bytes = run.beats * beatBytes_;
        const Header header{Message::Run, static_cast<uint32_t>(sizeof(run) + bytes)};
        std::memcpy(run_, &header, sizeof(header));
        std::memcpy(run_ + sizeof(header), &run, sizeof(run));
        if (tap_ && !inMetapacket_ && frames_ > 0)
            tap_(frames_ - 1, run_ + sizeof(header) + sizeof(run), bytes);
        run_ = nullptr;
        laterUser_ = kNoRun;
        if (outbox_.isFull())
            outbox_.send();
    }

    Offer offer(uint64_t cycle) const
    {
        return {cycle, ports_.keep.value(), static_cast<uint8_t>(ports_.valid.get()), ports_.user(),
                static_cast<uint8_t>(ports_.last.get())};
    }

    void hold(uint64_t cycle)
    {
        held_ = offer(cycle);
        ports_.data.get(heldData_.data());
        wasUnsteady_ = false;
    }

    void checkHeld(uint64_t cycle)
    {
        const Offer now = offer(cycle);
        ports_.data.get(newData_.data());
        if (wasUnsteady_ || (now.valid != 0 && now.user == held_.user && now.last == held_.last &&
                             now.keep == held_.keep && newData_ == heldData_))
            return;
        wasUnsteady_ = true;
        closeRun(false);
        outbox_.add(
            Header{Message::Unsteady, static_cast<uint32_t>(2 * (sizeof(Offer) + beatBytes_))});
        outbox_.add(held_);
        outbox_.add(now);
        outbox_.add(heldData_.data(), beatBytes_);
        outbox_.add(newData_.data(), beatBytes_);
        if (outbox_.isFull())
            outbox_.send();
    }

    Setup setup_;
    Status& status_;
    Outbox& outbox_;
    StreamPorts ports_;
    size_t beatBytes_;
    bool ready_ = true;
    uint64_t beats_ = 0;

    uint8_t* run_ = nullptr; // Where the open run's headers are to go.
    uint8_t firstUser_ = 0;
    uint8_t laterUser_ = kNoRun;
    uint64_t beatsBeforeRun_ = 0;

    bool isHeld_ = false;
    bool wasUnsteady_ = false;
    Offer held_;
    std::vector<uint8_t> heldData_;
    std::vector<uint8_t> newData_;

    bool isUnframed_; // TUSER or TLAST has to be made up.
    uint32_t beatInLine_ = 0;
    uint64_t frames_ = 0;
    uint64_t lines_ = 0;
    bool atPacketStart_ = true;
    bool inMetapacket_ = false;
    bool isAnnounced_ = false; // An image information packet has begun the frame.
    bool fieldIsOpen_ = false; // Its end-of-field packet is still to come.
    uint64_t limit_ = ~uint64_t{0};
    Tap tap_;

    uint64_t idleCycles_ = 0;
    uint64_t sofAt_ = 0;
    uint64_t beatsAtSof_ = 0;
    uint64_t firstPixelAt_ = 0;
    uint64_t slowestFrame_ = 0;
};

} // namespace axv::harness
