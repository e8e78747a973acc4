#include "fpga/files/waveform/samplers.h"

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

namespace {

using enum WireRole;

/// A stream's wire may be a slice of a wider one, but a memory is not worth following.
constexpr unsigned kWidestWire = limits::kTdataBits * limits::kPixelsPerClock;

/// Reads one role of a group. One that the group lacks is low, or high if it `restsHigh`.
class Tap {
public:
    Tap(const WireGroup& group, WireRole role, Waveform& waveform, bool restsHigh = false)
        : flip_(restsHigh ? 1 : 0)
    {
        const auto& slice = group[role];
        if (!slice)
            return;
        place_ = waveform.watch(slice->wire);
        firstBit_ = slice->firstBit;
        bits_ = slice->bits;
        flip_ = slice->inverted ? 1 : 0;
        isWhole_ = bits_ == waveform.info().wires[slice->wire].width;
    }

    /// 0 if the group lacks it.
    unsigned bits() const { return bits_; }
    /// Empty if it is only some bits of a wire.
    std::optional<WirePlace> wholePlace() const
    {
        return isWhole_ ? std::optional(place_) : std::nullopt;
    }

    Level level(const WireValues& values, unsigned bit = 0) const
    {
        const unsigned at = firstBit_ + bit;
        if ((values.unknown(place_)[at / 64] >> at % 64 & 1) != 0)
            return Level::Unknown;
        return static_cast<Level>((values.value(place_)[at / 64] >> at % 64 & 1) ^ flip_);
    }

    uint64_t lowestWord(const WireValues& values) const
    {
        if (isWhole_)
            return *values.value(place_);
        uint64_t word = 0;
        copyBits(&word, 0, values.value(place_), firstBit_, std::min(bits_, 64U));
        return word;
    }

    void copy(const WireValues& values, uint64_t* value, uint64_t* unknown, unsigned toBit) const
    {
        copyBits(value, toBit, values.value(place_), firstBit_, bits_);
        copyBits(unknown, toBit, values.unknown(place_), firstBit_, bits_);
    }

private:
    WirePlace place_;
    unsigned firstBit_ = 0;
    unsigned bits_ = 0;
    uint64_t flip_;
    bool isWhole_ = true;
};

/// TDATA, or the data of clocked video. Red, green and blue are packed as UG934 packs them.
class Pixels {
public:
    Pixels(const WireGroup& group, Waveform& waveform)
    {
        if (group.has(Red) && group.has(Green) && group.has(Blue)) {
            unsigned width = 8;
            for (const WireRole role : {Green, Blue, Red})
                width = std::max(width, taps_.emplace_back(group, role, waveform).bits());
            if (width > limits::kComponentBits)
                throw Error(ErrorKind::Data,
                            "{} has colours of {} bits, which is past the limit of {}.",
                            waveform.info().name, width, limits::kComponentBits);
            bus_ = {.format = StreamFormat::Rgb,
                    .componentWidth = width,
                    .tdataWidth = roundUp(3 * width, 8)};
            slotBits_ = width;
        } else {
            slotBits_ = taps_.emplace_back(group, group.clocked ? Data : Tdata, waveform).bits();
            bus_.tdataWidth = slotBits_ != 0 ? slotBits_ : 8;
            inPlace_ = taps_[0].wholePlace();
        }
        value_.resize(ceilDiv(bus_.tdataWidth, 64));
        unknown_.resize(value_.size());
    }

    const BusSettings& bus() const { return bus_; }
    size_t bytes() const { return ceilDiv(bus_.tdataWidth, 8); }

    /// Valid until the values change.
    struct Word {
        const uint8_t* data;
        const uint8_t* unknown; // Null if no bit is X or Z.
    };

    Word read(const WireValues& values)
    {
        if (!inPlace_)
            gather(values);
        const uint64_t* value = inPlace_ ? values.value(*inPlace_) : value_.data();
        const uint64_t* unknown = inPlace_ ? values.unknown(*inPlace_) : unknown_.data();
        uint64_t any = 0;
        for (size_t word = 0; word < value_.size(); ++word)
            any |= unknown[word];
        return {reinterpret_cast<const uint8_t*>(value),
                any != 0 ? reinterpret_cast<const uint8_t*>(unknown) : nullptr};
    }

private:
    void gather(const WireValues& values)
    {
        unsigned top = 0;
        for (const Tap& tap : taps_) {
            top += slotBits_;
            tap.copy(values, value_.data(), unknown_.data(), top - tap.bits());
        }
    }

    std::optional<WirePlace> inPlace_;
    std::vector<Tap> taps_;
    unsigned slotBits_ = 0;
    BusSettings bus_;
    std::vector<uint64_t> value_;
    std::vector<uint64_t> unknown_;
};

class StreamSampler : public Sampler {
public:
    StreamSampler(const WireGroup& group, Waveform& waveform, TimedEventSink& output)
        : output_(output), pixels_(group, waveform), valid_(group, Tvalid, waveform, true),
          ready_(group, Tready, waveform, true), last_(group, Tlast, waveform),
          user_(group, Tuser, waveform), keep_(group, Tkeep, waveform),
          enable_(group, ClockEnable, waveform, true), reset_(group, Reset, waveform),
          judge_(
              pixels_.bytes(), [&waveform](Moment at) { return waveform.info().timeline.name(at); },
              output)
    {
    }

    StreamDescription description() const override { return {pixels_.bus()}; }

    void sample(const WireValues& values, Moment at) override
    {
        if (enable_.level(values) == Level::Low)
            return;
        BusCycle cycle{valid_.level(values), ready_.level(values),
                       reset_.level(values) == Level::High};
        // A reset abandons the frame.
        if (cycle.inReset && !wasInReset_)
            gap();
        wasInReset_ = cycle.inReset;
        leftReset_ |= !cycle.inReset;
        if (judge_.counts().cycles == 0)
            firstMoment_ = at;
        if (cycle.valid == Level::High)
            readBeat(values, cycle);
        judge_.clock(cycle, at);
        lastMoment_ = at;
    }

    void flush() override { judge_.flush(); }

    void gap() override
    {
        judge_.flush();
        judge_.skip();
        if (std::exchange(beatsAtGap_, judge_.counts().beats) != judge_.counts().beats)
            output_.take(Gap{}, {lastMoment_, lastMoment_});
    }

    bool finish() override
    {
        judge_.flush();
        const HandshakeCounts& counts = judge_.counts();
        if (leftReset_ || counts.cycles == 0 || counts.beats > 0)
            return judge_.judgeSilence();
        output_.take(Fault{.kind = FaultKind::NoData,
                           .message = fmt::format(
                               "The stream is held in reset in all {}. Check what releases the "
                               "reset, and its polarity.",
                               counted(counts.cycles, "cycle"))},
                     {firstMoment_, firstMoment_});
        return true;
    }

    HandshakeCounts counts() const override { return judge_.counts(); }

private:
    void readBeat(const WireValues& values, BusCycle& cycle)
    {
        const Pixels::Word word = pixels_.read(values);
        cycle.data = word.data;
        cycle.unknownData = word.unknown;
        const Level sof = user_.level(values);
        const Level user1 = user_.bits() > 1 ? user_.level(values, 1) : Level::Low;
        cycle.user = static_cast<uint8_t>((sof == Level::High ? kUserSof : 0) |
                                          (user1 == Level::High ? kUser1 : 0));
        cycle.unknownUser = sof == Level::Unknown;
        const Level last = last_.level(values);
        cycle.last = last == Level::High;
        cycle.unknownLast = last == Level::Unknown;
        cycle.keep = keep_.lowestWord(values);
    }

    TimedEventSink& output_;
    Pixels pixels_;
    Tap valid_;
    Tap ready_;
    Tap last_;
    Tap user_;
    Tap keep_;
    Tap enable_;
    Tap reset_;
    HandshakeJudge judge_;
    uint64_t beatsAtGap_ = 0;
    Moment firstMoment_ = 0;
    Moment lastMoment_ = 0;
    bool wasInReset_ = false;
    bool leftReset_ = false;
};

class ClockedSampler : public Sampler {
public:
    ClockedSampler(const WireGroup& group, Waveform& waveform, TimedEventSink& output)
        : output_(output), timeline_(waveform.info().timeline), pixels_(group, waveform),
          enable_(group, ClockEnable, waveform, true), reset_(group, Reset, waveform),
          run_(pixels_.bytes())
    {
        for (const WireRole role : {De, Hsync, Vsync, Hblank, Vblank, WireRole::Field})
            controls_.emplace_back(group, role, waveform);
    }

    StreamDescription description() const override
    {
        StreamDescription description{pixels_.bus()};
        description.bus.protocol = Protocol::Clocked;
        return description;
    }

    void sample(const WireValues& values, Moment at) override
    {
        if (enable_.level(values) == Level::Low)
            return;
        ++cycles_;
        uint8_t signals = 0;
        for (size_t bit = 0; bit < controls_.size(); ++bit)
            signals |=
                static_cast<uint8_t>(controls_[bit].level(values) == Level::High ? 1 << bit : 0);
        const bool hasEnable = controls_[0].bits() != 0;
        const bool isKnown = controls_[hasEnable ? 0 : 3].level(values) != Level::Unknown;
        if (!hasEnable && isKnown && (signals & (kHblank | kVblank)) == 0)
            signals |= kDataEnable;
        const bool active = (signals & kDataEnable) != 0;
        // The raster starts when its generator does.
        if (!started_ && (!isKnown || (!active && reset_.level(values) == Level::High)))
            return;
        started_ = true;

        const Pixels::Word word = pixels_.read(values);
        const uint8_t* unknown = active ? word.unknown : nullptr;
        if (unknown != nullptr || !isKnown)
            reportUnknown(unknown, at);
        else if (active)
            inUnknownStretch_ = false;
        if (signals != signals_ || run_.isFull())
            flush();
        signals_ = signals;
        run_.add(word.data, at);
    }

    void flush() override
    {
        if (run_.count() > 0)
            output_.take(ClockedRun{run_.data(), run_.count(), signals_}, run_.seen());
        run_.clear();
    }

    void gap() override
    {
        flush();
        if (std::exchange(started_, false))
            output_.take(Gap{}, run_.seen());
    }

    bool finish() override
    {
        flush();
        return false;
    }

    HandshakeCounts counts() const override { return {.cycles = cycles_}; }

private:
    void reportUnknown(const uint8_t* mask, Moment at)
    {
        if (std::exchange(inUnknownStretch_, true))
            return;
        flush();
        output_.take(unknownBitsFault(mask != nullptr ? nameBits("data", {mask, pixels_.bytes()})
                                                      : "data enable",
                                      timeline_.name(at)),
                     {at, at});
    }

    TimedEventSink& output_;
    const Timeline& timeline_;
    Pixels pixels_;
    Tap enable_;
    Tap reset_;
    std::vector<Tap> controls_; // In the order of ClockedSignal's bits.
    CycleRun run_;
    uint8_t signals_ = 0;
    uint64_t cycles_ = 0;
    bool started_ = false;
    bool inUnknownStretch_ = false;
};

} // namespace

std::unique_ptr<Sampler> makeSampler(const WireGroup& group, Waveform& waveform,
                                     TimedEventSink& output)
{
    for (const auto& slice : group.slices) {
        const Wire* wire = slice ? &waveform.info().wires[slice->wire] : nullptr;
        if (slice && (slice->bits > limits::kTdataBits || wire->width > kWidestWire))
            throw Error(ErrorKind::Data, "{} has {} of {} bits, which is past the limit of {}.",
                        waveform.info().name, quote(wire->path()), wire->width, limits::kTdataBits);
    }
    if (group.clocked)
        return std::make_unique<ClockedSampler>(group, waveform, output);
    return std::make_unique<StreamSampler>(group, waveform, output);
}

} // namespace axv
