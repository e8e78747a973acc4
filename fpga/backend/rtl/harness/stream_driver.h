#pragma once

#include "monitor.h"
#include "video_input.h"

namespace axv::harness {

/// Sends the video into an AXI4-Stream input.
class StreamDriver final : public VideoInput {
public:
    StreamDriver(const Seat& seat, const StreamSpec& spec)
        : VideoInput(seat, Bus(spec.pins.data).bytes()), clocks_(seat.rig.clocks), spec_(spec),
          ports_(spec.pins), start_(spec.start), stalls_(2 * seat.rig.setup.seed)
    {
        ports_.keep.setValue(~uint64_t{0}, true);
        ports_.valid.set(false);
        start_.set(false);
    }

    bool isReady() const override { return ports_.ready.get(); }
    bool isRaster() const override { return spec_.hasFixedLatency != 0; }
    uint64_t patience() const override
    {
        return VideoInput::patience() + 2 * uint64_t{spec_.lineGap};
    }

    void feed(Bytes frame) override
    {
        monitor_ = dynamic_cast<Monitor*>(rig().output);
        if (monitor_ != nullptr && clocks_.plainFor(*monitor_) == nullptr)
            monitor_ = nullptr;
        forEachRun(frame, [this](const RunHeader& run, const uint8_t* data) {
            if (isSatisfied())
                return;
            if (start_.exists() && (run.user & 1) != 0 && beginsPicture(data))
                pulseStart();
            if (spec_.hasFixedLatency != 0)
                sendWithoutPause(run, data);
            else if (spec_.readyLatency != 0)
                sendAfterReady(run, data);
            else
                sendRun(run, data);
            if (run.last != 0 && spec_.lineGap != 0)
                leaveGap(spec_.lineGap);
        });
        leaveGap(spec_.frameGap);
        readiness_ = 0;
    }

private:
    /// True if TREADY was high at the edge.
    bool cycle()
    {
        clocks_.approach(clock());
        return finishCycle();
    }

    bool finishCycle()
    {
        const bool ready = ports_.ready.get();
        clocks_.rise();
        return ready;
    }

    void idle(uint32_t cycles)
    {
        ports_.valid.set(false);
        ports_.setUser(0);
        ports_.last.set(false);
        for (uint32_t i = 0; i < cycles; ++i)
            cycle();
        if (cycles != 0)
            readiness_ = 0;
    }

    /// Of a run with SOF.
    bool beginsPicture(const uint8_t* data) const
    {
        return rig().setup.typedInput == 0 || isVideoPacket(*data);
    }

    void noteRun(RunHeader run, const uint8_t* data)
    {
        run.user = beginsPicture(data) ? run.user : 0;
        noteFirstBeat(run);
    }

    void pulseStart()
    {
        // A design without a ready takes a few cycles to act on it, and to empty its pipeline.
        constexpr uint32_t kCyclesToStart = 32;
        start_.set(true);
        idle(1);
        start_.set(false);
        idle(kCyclesToStart);
    }

    void sendWithoutPause(const RunHeader& run, const uint8_t* data)
    {
        ports_.valid.set(true);
        for (uint32_t beat = 0; beat < run.beats; ++beat, data += beatBytes()) {
            if (beats() == spec_.fixedLatency)
                dynamic_cast<Monitor&>(*rig().output).assumeValid();
            ports_.setUser(beat == 0 ? run.user : run.laterUser);
            ports_.last.set(run.last != 0 && beat + 1 == run.beats);
            ports_.data.set(data);
            cycle();
            if (beat == 0)
                noteRun(run, data);
            countBeats(1);
        }
    }

    void sendAfterReady(const RunHeader& run, const uint8_t* data)
    {
        const auto step = [this] { readiness_ = readiness_ << 1 | (cycle() ? 1 : 0); };
        for (uint32_t beat = 0; beat < run.beats; ++beat, data += beatBytes()) {
            const uint64_t bound = rig().output->beats() + outputBound();
            while ((readiness_ >> (spec_.readyLatency - 1) & 1) == 0 ||
                   (spec_.stall != 0 && stalls_.next() < spec_.stall)) {
                idle(0);
                step();
                if (rig().output->beats() > bound)
                    endSimulation(Ending::IgnoresInput);
            }
            ports_.valid.set(true);
            ports_.setUser(beat == 0 ? run.user : run.laterUser);
            ports_.last.set(run.last != 0 && beat + 1 == run.beats);
            ports_.data.set(data);
            step();
            if (beat == 0)
                noteRun(run, data);
            countBeats(1);
        }
    }

    /// However long it takes, the design is not holding anything up.
    void leaveGap(uint32_t cycles)
    {
        rig().status.activity.set(Activity::Settling);
        idle(cycles);
        rig().status.activity.set(Activity::Feeding);
    }

    void sendRun(const RunHeader& run, const uint8_t* data)
    {
        const bool stalls = spec_.stall != 0;
        for (uint32_t beat = 0; beat < run.beats; ++beat, data += beatBytes()) {
            if (stalls) {
                while (stalls_.next() < spec_.stall)
                    idle(1);
            } else if (beat >= 2 && beat + 1 < run.beats && sendPlain(data, beat, run.beats - 1)) {
                continue;
            }
            if (stalls || beat < 2 || beat + 1 == run.beats) {
                ports_.valid.set(true);
                ports_.setUser(beat == 0 ? run.user : run.laterUser);
                ports_.last.set(run.last != 0 && beat + 1 == run.beats);
            }
            ports_.data.set(data);
            if (!cycle())
                awaitReady();
            if (beat == 0)
                noteRun(run, data);
            countBeats(1);
        }
        publishLatency();
    }

    /// The middle of a line, for as long as a beat goes in and a beat comes out in each cycle.
    /// False if it sent nothing; otherwise `data` and `beat` are those of the last beat that it
    /// sent.
    bool sendPlain(const uint8_t*& data, uint32_t& beat, uint32_t end)
    {
        return monitor_ != nullptr && monitor_->plainRoom() > 0 &&
               (sendPlainAs<uint32_t>(data, beat, end) || sendPlainAs<uint8_t>(data, beat, end) ||
                sendPlainAs<uint16_t>(data, beat, end) || sendPlainAs<uint64_t>(data, beat, end));
    }

    template <typename Word>
    bool sendPlainAs(const uint8_t*& data, uint32_t& beat, uint32_t end)
    {
        const StreamPorts& output = monitor_->ports();
        Word* const in = ports_.data.plain<Word>();
        const Word* const out = output.data.plain<Word>();
        uint8_t* const edge = clocks_.plainFor(*monitor_);
        const uint8_t* const ready = ports_.ready.plain();
        const uint8_t* const valid = output.valid.plain();
        const uint8_t* const last = output.last.plain();
        const uint8_t* const user = output.sof.plain();
        if (!in || !out || !edge || !ready || !valid || !last || !user)
            return false;

        const uint64_t inMask = ports_.data.mask();
        const uint64_t outMask = output.data.mask();
        const auto inOthers = static_cast<Word>(*in & ~inMask);
        const auto clockLow = static_cast<uint8_t>(*edge & ~1U);
        const unsigned userMask = output.user1.exists() ? 3 : 1;
        const size_t stride = beatBytes();
        const size_t most = std::min<size_t>(end - beat, monitor_->plainRoom());
        size_t sent = 0;
        for (const uint8_t* next = data; sent < most; next += stride) {
            *in = static_cast<Word>((valueAt<uint64_t>(next) & inMask) | inOthers);
            *edge = clockLow;
            evaluate();
            ++sent;
            if ((*ready & *valid & ~*last & 1) == 0 || (*user & userMask) != 0 ||
                stopRequested != 0) {
                if (!finishCycle())
                    awaitReady();
                countBeats(1);
                break;
            }
            monitor_->addPlain(*out & outMask);
            *edge = clockLow | 1;
            evaluate();
            clocks_.countCycle();
            countBeats(1);
        }
        data += (sent - 1) * stride;
        beat += static_cast<uint32_t>(sent - 1);
        return true;
    }

    void awaitReady()
    {
        const VideoOutput& output = *rig().output;
        const uint64_t bound = output.beats() + outputBound();
        while (!cycle()) {
            if (output.beats() > bound)
                endSimulation(Ending::IgnoresInput);
        }
    }

    Clocks& clocks_;
    StreamSpec spec_;
    StreamPorts ports_;
    Bit start_;
    Random stalls_;
    uint32_t readiness_ = 0;     // Ready in the latest cycles, from the lowest bit.
    Monitor* monitor_ = nullptr; // If it is all that acts in each cycle.
};

} // namespace axv::harness
