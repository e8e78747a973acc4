#pragma once

#include <vector>

#include "random.h"
#include "video_output.h"

namespace axv::harness {

/// Sends frames into an AXI4-Stream input besides the main one, as fast as the design takes them.
/// It costs nothing until it is given one.
class FurtherDriver final : public Agent {
public:
    FurtherDriver(const Seat& seat, const StreamSpec& spec)
        : Agent(seat), spec_(spec), ports_(spec.pins), beatBytes_(ports_.data.bytes()),
          stalls_(2 * seat.rig.setup.seed + (uint64_t{seat.number + 1} << 40))
    {
        ports_.keep.setValue(~uint64_t{0}, true);
        ports_.valid.set(false);
    }

    void command(Bytes frame) override
    {
        Status& status = rig().status;
        if (given_ == 0) {
            sampleEachCycle();
            driveEachCycle();
            status.fedAgents.set(status.fedAgents.get() | uint64_t{1} << number() % 64);
        }
        if (given_ - begun_ == kMostWaitingFrames) {
            if (!hasLost_)
                report(&given_, sizeof(given_));
            hasLost_ = true;
            return;
        }
        // A slot that has been sent lends its memory, so that no more is used than is waiting.
        std::vector<uint8_t>& slot = waiting_[given_++ % kMostWaitingFrames];
        slot.swap(spare_);
        slot.assign(frame.begin, frame.end + Bus::kSlack);
        drive();
    }

    void accompanyBlankFrame() override
    {
        repeatIsDue_ = given_ != 0;
        drive();
    }

    void sample() override
    {
        if (!isOffered_ || !ports_.ready.get())
            return;
        isOffered_ = false;
        rig().status.furtherBeats.set(rig().status.furtherBeats.get() + 1);
        at_ += beatBytes_;
        if (++beat_ == run_.beats)
            idleCycles_ = (run_.last != 0 ? spec_.lineGap : 0) + (at_ == end_ ? spec_.frameGap : 0);
    }

    void drive() override
    {
        if (isOffered_)
            return;
        if (idleCycles_ != 0)
            --idleCycles_;
        else if (beat_ != run_.beats || beginRun())
            isOffered_ = spec_.stall == 0 || stalls_.next() >= spec_.stall;
        // In the middle of a line only TDATA changes.
        if (!isOffered_ || spec_.stall != 0 || beat_ < 2 || beat_ + 1 == run_.beats) {
            ports_.valid.set(isOffered_);
            ports_.setUser(!isOffered_ ? 0 : beat_ == 0 ? run_.user : run_.laterUser);
            ports_.last.set(isOffered_ && run_.last != 0 && beat_ + 1 == run_.beats);
        }
        if (isOffered_)
            ports_.data.set(at_);
    }

private:
    bool beginRun()
    {
        if (at_ == end_) {
            if (begun_ == given_ && !repeatIsDue_)
                return false;
            if (begun_ != given_) {
                spare_.swap(frame_);
                frame_.swap(waiting_[begun_++ % kMostWaitingFrames]);
            }
            repeatIsDue_ = false;
            at_ = frame_.data();
            end_ = at_ + frame_.size() - Bus::kSlack;
        }
        run_ = valueAt<RunHeader>(at_);
        at_ += sizeof(run_);
        beat_ = 0;
        return true;
    }

    StreamSpec spec_;
    StreamPorts ports_;
    size_t beatBytes_;
    Random stalls_;

    std::array<std::vector<uint8_t>, kMostWaitingFrames> waiting_;
    std::vector<uint8_t> spare_;
    uint64_t given_ = 0;
    uint64_t begun_ = 0;
    bool hasLost_ = false;
    bool repeatIsDue_ = false; // The last frame goes in again, unless another waits.

    std::vector<uint8_t> frame_;
    const uint8_t* at_ = nullptr;
    const uint8_t* end_ = nullptr;
    RunHeader run_;
    uint32_t beat_ = 0;
    uint32_t idleCycles_ = 0;
    bool isOffered_ = false;
};

} // namespace axv::harness
