#pragma once

#include <vector>

#include "video_input.h"

namespace axv::harness {

/// Sends the video into clocked ports, within a raster.
class RasterDriver final : public VideoInput {
public:
    /// `spec` is a RasterSpec, and then the RasterSteps of a frame.
    RasterDriver(const Seat& seat, Bytes spec) : RasterDriver(seat, valueAt<RasterSpec>(spec.begin))
    {
        for (const uint8_t* at = spec.begin + sizeof(RasterSpec); at < spec.end;
             at += sizeof(RasterStep))
            steps_.push_back(valueAt<RasterStep>(at));
        setSignals(steps_[spec_.leadInSteps - 1].signals);
    }

    bool isRaster() const override { return true; }

    /// Delay lines start full of zeros, which need not be blanking.
    void start() override
    {
        for (next_ = 0; next_ < spec_.leadInSteps; ++next_)
            sendBlanking(steps_[next_].clocks, steps_[next_].signals);
    }

    void feed(Bytes frame) override
    {
        for (bool inField = true; (inField || frame.begin < frame.end) && !isSatisfied();) {
            const RasterStep& step = steps_[next_];
            next_ = next_ + 1 < steps_.size() ? next_ + 1 : spec_.leadInSteps;
            if ((step.signals & kRasterEnable) != 0 && frame.begin < frame.end)
                sendLine(frame, step.signals);
            else
                sendBlanking(step.clocks, step.signals);
            inField = step.endsField == 0;
        }
    }

private:
    struct Signal {
        BitPlace place;
        uint8_t bit;
    };

    RasterDriver(const Seat& seat, const RasterSpec& spec)
        : VideoInput(seat, Bus(spec.pixels).bytes()), clocks_(seat.rig.clocks), spec_(spec),
          data_(spec.pixels)
    {
        for (const RasterPin& signal : spec.signals) {
            if (signal.pin.bits != 0)
                signals_.push_back({Bit(signal.pin).place(), static_cast<uint8_t>(signal.bit)});
        }
    }

    void setSignals(unsigned levels) const
    {
        for (const Signal& signal : signals_)
            signal.place.set((levels & signal.bit) != 0);
    }

    void sendBlanking(uint32_t count, unsigned levels)
    {
        setSignals(levels & ~kRasterEnable);
        data_.setValue(0);
        for (uint32_t i = 0; i < count; ++i)
            clocks_.cycle(clock());
    }

    /// An injected fault may have changed its length.
    void sendLine(Bytes& frame, unsigned levels)
    {
        setSignals(levels);
        for (bool ended = false; !ended && frame.begin < frame.end;) {
            const auto run = valueAt<RunHeader>(frame.begin);
            frame.begin += sizeof(run);
            for (uint32_t beat = 0; beat < run.beats; ++beat, frame.begin += beatBytes()) {
                data_.set(frame.begin);
                clocks_.cycle(clock());
                if (beat == 0)
                    noteFirstBeat(run);
            }
            countBeats(run.beats);
            ended = run.last != 0;
        }
    }

    Clocks& clocks_;
    RasterSpec spec_;
    Bus data_;
    std::vector<Signal> signals_;
    std::vector<RasterStep> steps_;
    size_t next_ = 0;
};

} // namespace axv::harness
