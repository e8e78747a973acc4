#pragma once

#include <vector>

#include "bus_protocol.h"
#include "random.h"
#include "video_output.h"

namespace axv::harness {

/// The stream input of a core in an emulated design. That core may wait for its driver, so beats
/// that it does not take stay on offer while the plugin goes on. A generator's has no pins.
class QueuedInput final : public Agent {
public:
    QueuedInput(const Seat& seat, const StreamSpec& spec)
        : Agent(seat), ports_(spec.pins), stall_(spec.stall), stalls_(2 * seat.rig.setup.seed)
    {
        ports_.keep.setValue(~uint64_t{0}, true);
        ports_.valid.set(false);
    }

    void start() override
    {
        sampleEachCycle();
        driveEachCycle();
        rig().output->open();
    }

    /// It is given runs only when none are left.
    void command(Bytes body) override
    {
        const auto limits = valueAt<FeedLimits>(body.begin);
        if (body.begin + sizeof(limits) != body.end) {
            runs_.assign(body.begin + sizeof(limits), body.end + Bus::kSlack);
            end_ = runs_.size() - Bus::kSlack;
            at_ = 0;
            drive();
        }
        const VideoOutput& output = *rig().output;
        const uint64_t mostBeats = output.beats() + limits.mostBeatsOut;
        const uint64_t patience = rig().clocks.stretched(limits.patience);
        for (uint64_t quiet = 0; quiet < patience && output.beats() < mostBeats &&
                                 (at_ < end_ || limits.lingers != 0);) {
            const uint64_t before = beats_ + output.beats();
            rig().clocks.cycle();
            quiet = beats_ + output.beats() == before ? quiet + 1 : 0;
        }
        answer(end_ - at_);
    }

    void sample() override
    {
        if (!isOffering_ || !ports_.ready.get())
            return;
        isOffering_ = false;
        at_ += ports_.data.bytes();
        beat_ = beat_ + 1 < run_.beats ? beat_ + 1 : 0;
        rig().status.beatsIn.set(++beats_);
    }

    void drive() override
    {
        if (isOffering_)
            return;
        isOffering_ = at_ < end_ && (stall_ == 0 || stalls_.next() >= stall_);
        if (isOffering_ && beat_ == 0) {
            run_ = valueAt<RunHeader>(&runs_[at_]);
            at_ += sizeof(run_);
        }
        if (isOffering_)
            ports_.data.set(&runs_[at_]);
        ports_.valid.set(isOffering_);
        ports_.setUser(!isOffering_ ? 0 : beat_ == 0 ? run_.user : run_.laterUser);
        ports_.last.set(isOffering_ && run_.last != 0 && beat_ + 1 == run_.beats);
    }

private:
    StreamPorts ports_;
    uint64_t stall_;
    Random stalls_;
    std::vector<uint8_t> runs_;
    size_t at_ = 0;
    size_t end_ = 0;
    RunHeader run_;
    uint32_t beat_ = 0;
    bool isOffering_ = false;
    uint64_t beats_ = 0;
};

} // namespace axv::harness
