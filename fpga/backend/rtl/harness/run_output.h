#pragma once

#include "video_output.h"

namespace axv::harness {

/// An output whose video goes to the plugin as runs of beats, and whose frames are counted by
/// their marks.
class RunOutput : public VideoOutput {
public:
    RunOutput(const Seat& seat, size_t beatBytes)
        : VideoOutput(seat), setup_(seat.rig.setup), outbox_(seat.rig.outbox), beatBytes_(beatBytes)
    {
    }

    void flush() override
    {
        closeRun(false);
        outbox_.send();
    }

    bool frameIsOpen() const override
    {
        return setup_.metapackets != 0 ? fieldIsOpen_ || !atPacketStart_
                                       : frames() > 0 && lines_ < packetsInFrame();
    }

protected:
    /// `data` has a get() and a value(), as a Bus does.
    template <typename Data>
    void addBeat(const Data& data, uint8_t user, bool last)
    {
        if (user != laterUser_)
            openRun(user, user != 0 ? data.value() : 0);
        if (now() - beats() != lag_)
            noteWait(user);
        data.get(outbox_.extend(beatBytes_));
        countBeats(1);
        if (last || outbox_.isFull())
            endRun(last);
    }

    /// How many beats without TUSER or TLAST could be added to the open run by extendRun().
    size_t roomInRun() const
    {
        return laterUser_ == 0 && now() - beats() == lag_ ? outbox_.room() / beatBytes_ : 0;
    }
    /// Where their TDATA goes. They come in consecutive cycles.
    uint8_t* extendRun(size_t beats)
    {
        countBeats(beats);
        return outbox_.extend(beats * beatBytes_);
    }

    size_t beatBytes() const { return beatBytes_; }
    bool isInLine() const { return !atPacketStart_; }

    void closeRun(bool last)
    {
        if (run_ == nullptr)
            return;
        const RunHeader run{static_cast<uint32_t>(beats() - beatsBeforeRun_), firstUser_,
                            laterUser_, static_cast<uint8_t>(last), 1};
        const size_t bytes = run.beats * beatBytes_;
        const auto waits = static_cast<size_t>(cycles_.waits);
        outbox_.add(waits_.data(), waits);
        outbox_.add(cycles_);
        std::memset(waits_.data(), 0, waits);
        const Header header{Message::Run,
                            static_cast<uint32_t>(sizeof(run) + bytes + waits + sizeof(cycles_))};
        std::memcpy(run_, &header, sizeof(header));
        std::memcpy(run_ + sizeof(header), &run, sizeof(run));
        if (!inMetapacket_)
            notePixels(run_ + sizeof(header) + sizeof(run), bytes);
        run_ = nullptr;
        laterUser_ = kNoRun;
        if (outbox_.isFull())
            outbox_.send();
    }

private:
    static constexpr uint8_t kNoRun = 0xff;

    uint32_t packetsInFrame() const { return setup_.typedOutput != 0 ? 1 : setup_.lines; }

    void openRun(uint8_t user, uint64_t word)
    {
        closeRun(false);
        if (setup_.typedOutput != 0 && (user & 1) != 0)
            inMetapacket_ = !isVideoPacket(word);
        else if (atPacketStart_)
            inMetapacket_ = setup_.metapackets != 0 && (user & 2) != 0;
        if (atPacketStart_ && inMetapacket_ && setup_.metapackets != 0)
            noteMetapacket(word);
        else if ((user & 1) != 0 && !inMetapacket_)
            noteSof();
        atPacketStart_ = false;

        run_ = outbox_.extend(sizeof(Header) + sizeof(RunHeader));
        firstUser_ = user;
        laterUser_ = user & 2;
        beatsBeforeRun_ = beats();
        cycles_ = {now(), 0};
        lag_ = now() - beats();
    }

    /// For a beat that does not follow the one before it at once.
    void noteWait(uint8_t user)
    {
        const uint64_t wait = now() - beats() - lag_;
        const uint64_t beat = beats() - beatsBeforeRun_;
        if (wait > UINT8_MAX || beat >= waits_.size())
            return openRun(user, 0);
        waits_[static_cast<size_t>(beat)] = static_cast<uint8_t>(wait);
        cycles_.waits = beat + 1;
        lag_ += wait;
    }

    void noteMetapacket(uint64_t word)
    {
        constexpr uint64_t kIdentifier = 0x1f;
        constexpr uint64_t kImageInfo = 0;
        constexpr uint64_t kEndOfField = 1;
        const uint64_t identifier = word & kIdentifier;
        if (identifier == kImageInfo) {
            beginField();
            isAnnounced_ = true;
        } else if (identifier == kEndOfField) {
            fieldIsOpen_ = isAnnounced_ = false;
        }
    }

    void noteSof()
    {
        if (!isAnnounced_)
            beginField();
        isAnnounced_ = false;
        noteFirstPixel();
    }

    void beginField()
    {
        beginFrame();
        lines_ = 0;
        fieldIsOpen_ = true;
    }

    void endRun(bool last)
    {
        closeRun(last);
        if (last && !inMetapacket_ && frames() > 0 && ++lines_ == packetsInFrame())
            noteLastPixel();
        atPacketStart_ = last;
    }

    const Setup& setup_;
    Outbox& outbox_;
    size_t beatBytes_;

    uint8_t* run_ = nullptr; // Where the open run's headers are to go.
    uint8_t firstUser_ = 0;
    uint8_t laterUser_ = kNoRun;
    uint64_t beatsBeforeRun_ = 0;
    RunCycles cycles_;
    std::array<uint8_t, 4096> waits_{};
    uint64_t lag_ = 0; // The cycles so far without a beat.

    uint64_t lines_ = 0;
    bool atPacketStart_ = true;
    bool inMetapacket_ = false;
    bool isAnnounced_ = false; // An image information packet has begun the frame.
    bool fieldIsOpen_ = false; // Its end-of-field packet is still to come.
};

} // namespace axv::harness
