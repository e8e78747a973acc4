#include "fpga/files/waveform/samplers.h"

#include <array>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/files/bare_words.h"
#include "fpga/files/waveform/taps.h"

namespace axv {

namespace {

using enum WireRole;

/// A stream's wire may be a slice of a wider one, but a memory is not worth following.
constexpr unsigned kWidestWire = limits::kTdataBits * limits::kPixelsPerClock;

/// An analyser's window starts anywhere, but a simulation's first beat starts a frame.
bool hasBareWords(const WireGroup& group, const WaveformInfo& info, const ReadHints& hints)
{
    return group.has(Tdata) && !group.has(Tuser) && !group.has(Tlast) && !info.isAnalyser &&
           hints.width && hints.height && hints.bus.protocol == Protocol::Auto;
}

class StreamSampler : public Sampler {
public:
    StreamSampler(const WireGroup& group, Waveform& waveform, const ReadHints& hints,
                  TimedEventSink& output)
        : output_(output), pixels_(group, waveform), valid_(group, Tvalid, waveform, true),
          ready_(group, Tready, waveform, true), last_(group, Tlast, waveform),
          user_(group, Tuser, waveform), keep_(group, Tkeep, waveform),
          enable_(group, ClockEnable, waveform, true), reset_(group, Reset, waveform),
          judge_(
              pixels_.bytes(), [&waveform](Moment at) { return waveform.info().timeline.name(at); },
              output)
    {
        if (keep_.bits() == pixels_.bytes() && keep_.bits() <= 64)
            allLanes_ = maskOf(keep_.bits());
        if (hasBareWords(group, waveform.info(), hints))
            framer_ = framerAtStart_ =
                BareFramer(hints, pixels_.bus().tdataWidth, waveform.info().name);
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
        if (framer_)
            clockBareWord(cycle, at);
        else
            judge_.clock(cycle, at);
        lastMoment_ = at;
    }

    void flush() override { judge_.flush(); }

    void gap() override
    {
        judge_.flush();
        judge_.skip();
        framer_ = framerAtStart_;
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
    TimeSpan span() const override { return {firstMoment_, lastMoment_}; }

    WiringFacts facts() const override
    {
        WiringFacts facts;
        if (allLanes_ != 0 && usedLanes_ == 0 && judge_.counts().beats > 0)
            facts.notes.emplace_back("TKEEP is 0 on every beat, so it is taken as not connected.");
        if (framer_)
            facts.notes.emplace_back("It has neither TUSER nor TLAST, so its beats are counted "
                                     "into frames of the size that was given.");
        return facts;
    }

    bool isFramedBySize() const override { return framer_.has_value(); }

private:
    void clockBareWord(BusCycle& cycle, Moment at)
    {
        const uint64_t beats = judge_.counts().beats;
        cycle.user = framer_->startsFrame() ? kUserSof : 0;
        cycle.last = framer_->leftInLine() == 1;
        judge_.clock(cycle, at);
        if (judge_.counts().beats != beats)
            framer_->advance(1);
    }

    void readBeat(const WireValues& values, BusCycle& cycle)
    {
        const PixelTap::Word word = pixels_.read(values);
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
        if (allLanes_ != 0 && cycle.keep != allLanes_) [[unlikely]]
            dropNullBytes(values, cycle);
        else
            usedLanes_ = allLanes_;
    }

    /// Null bytes read as 0. The others close up, unless the bus has bytes that it never uses.
    void dropNullBytes(const WireValues& values, BusCycle& cycle)
    {
        usedLanes_ |= cycle.keep;
        if (usedLanes_ == 0)
            return;
        uint64_t nulls = 0;
        bool isUnknown = false;
        for (unsigned byte = 0; byte < keep_.bits(); ++byte) {
            const bool isNull = keep_.level(values, byte) == Level::Low;
            nulls |= uint64_t{isNull} << byte;
            kept_[byte] = isNull ? 0 : cycle.data[byte];
            keptUnknown_[byte] =
                isNull || cycle.unknownData == nullptr ? 0 : cycle.unknownData[byte];
            isUnknown |= keptUnknown_[byte] != 0;
        }
        cycle.data = kept_.data();
        cycle.unknownData = isUnknown ? keptUnknown_.data() : nullptr;
        cycle.nulls = usedLanes_ == allLanes_ ? nulls : 0;
    }

    TimedEventSink& output_;
    PixelTap pixels_;
    Tap valid_;
    Tap ready_;
    Tap last_;
    Tap user_;
    Tap keep_;
    Tap enable_;
    Tap reset_;
    HandshakeJudge judge_;
    std::optional<BareFramer> framerAtStart_;
    std::optional<BareFramer> framer_;
    uint64_t allLanes_ = 0; // 0 unless TKEEP has a bit for each byte.
    uint64_t usedLanes_ = 0;
    std::array<uint8_t, 64> kept_{};
    std::array<uint8_t, 64> keptUnknown_{};
    uint64_t beatsAtGap_ = 0;
    Moment firstMoment_ = 0;
    Moment lastMoment_ = 0;
    bool wasInReset_ = false;
    bool leftReset_ = false;
};

class ClockedSampler : public Sampler {
public:
    ClockedSampler(const WireGroup& group, Waveform& waveform, TimedEventSink& output)
        : output_(output), pixels_(group, waveform), enable_(group, ClockEnable, waveform, true),
          reset_(group, Reset, waveform),
          wires_(RasterAdapter::Wires::of(group, pixels_.bus(), waveform.info().isAnalyser)),
          adapter_(
              wires_, [&waveform](Moment at) { return waveform.info().timeline.name(at); }, output),
          leading_(group,
                   group.has(De)                  ? De
                   : adapter_.facts().lacksEnable ? Hsync
                                                  : Hblank,
                   waveform),
          run_(pixels_.bytes())
    {
        for (const WireRole role : kRasterRoles)
            controls_.emplace_back(group, role, waveform);
    }

    StreamDescription description() const override { return wires_.description; }

    void sample(const WireValues& values, Moment at) override
    {
        if (enable_.level(values) == Level::Low)
            return;
        span_ = {cycles_++ == 0 ? at : span_.first, at};
        uint8_t signals = 0;
        for (size_t bit = 0; bit < controls_.size(); ++bit)
            signals |=
                static_cast<uint8_t>(controls_[bit].level(values) == Level::High ? 1 << bit : 0);
        signals = wires_.withinLines(signals);
        const bool isKnown = leading_.level(values) != Level::Unknown;
        // The raster starts when its generator does.
        if (!started_ && (!isKnown || reset_.level(values) == Level::High)) {
            // One that runs all the same shows that this is not its reset.
            if (!isKnown || signals == inReset_.value_or(signals)) {
                inReset_ = isKnown ? std::optional(signals) : std::nullopt;
                return;
            }
        }
        started_ = true;

        const PixelTap::Word word = pixels_.read(values);
        if (run_.count() == 0 || signals != open_.signals || run_.isFull() ||
            isKnown == open_.unknownEnable ||
            (word.unknown == nullptr) != open_.unknownData.empty())
            startRun(signals, isKnown, word.unknown);
        run_.add(word.data, at);
    }

    void flush() override
    {
        open_.data = run_.data();
        open_.clocks = run_.count();
        open_.seen = run_.seen();
        if (run_.count() > 0)
            adapter_.take(open_);
        run_.clear();
    }

    void settle() override
    {
        flush();
        adapter_.settle();
    }

    void gap() override
    {
        flush();
        verticalEdges_ = 0;
        inReset_.reset();
        if (!std::exchange(started_, false))
            return;
        adapter_.endWindow();
        output_.take(Gap{}, run_.seen());
    }

    bool finish() override
    {
        constexpr uint64_t kEdgesOfABlanking = 4;
        // Without the gap, lines that happen to add up would be taken for one whole frame.
        if (wires_.isAnalyser && verticalEdges_ <= kEdgesOfABlanking) {
            gap();
        } else if (started_) {
            flush();
            adapter_.endWindow();
        }
        if (cycles_ > 0 && !adapter_.hasStarted())
            output_.take(Fault{.kind = FaultKind::NoData,
                               .message = "The raster never starts: it is held in reset, or its "
                                          "signals are X or Z, in every cycle."},
                         {span_.first, span_.first});
        adapter_.judgeSilence();
        return false;
    }

    HandshakeCounts counts() const override { return {.cycles = cycles_}; }
    TimeSpan span() const override { return span_; }
    WiringFacts facts() const override { return adapter_.facts(); }

private:
    void startRun(uint8_t signals, bool isKnown, const uint8_t* unknown)
    {
        flush();
        verticalEdges_ += ((signals ^ open_.signals) & (kVsync | kVblank)) != 0 ? 1 : 0;
        open_.signals = signals;
        open_.unknownEnable = !isKnown;
        open_.unknownData = unknown != nullptr ? nameBits("data", {unknown, pixels_.bytes()}) : "";
    }

    TimedEventSink& output_;
    PixelTap pixels_;
    Tap enable_;
    Tap reset_;
    RasterAdapter::Wires wires_;
    RasterAdapter adapter_;
    Tap leading_; // The one that must not be X.
    std::vector<Tap> controls_;
    CycleRun run_;
    WiredRun open_;
    uint64_t cycles_ = 0;
    TimeSpan span_;
    uint64_t verticalEdges_ = 0;
    std::optional<uint8_t> inReset_;
    bool started_ = false;
};

/// The status outputs of a core such as Video Out.
class StatusSampler : public Sampler {
public:
    StatusSampler(const WireGroup& group, Waveform& waveform, TimedEventSink& output)
        : output_(output), reset_(group, Reset, waveform), locked_(group, Locked, waveform),
          flags_{{{Tap(group, Underflow, waveform), FaultKind::Underflow,
                   "Underflow is high: pixels came too late for the raster. Check that the source "
                   "runs, that its clock is fast enough, and that its size is the raster's."},
                  {Tap(group, Overflow, waveform), FaultKind::Overflow,
                   "Overflow is high: pixels came faster than they were taken. Check that the sink "
                   "runs, and that its clock is fast enough."}}}
    {
    }

    StreamDescription description() const override { return {{.tdataWidth = 8}}; }

    void sample(const WireValues& values, Moment at) override
    {
        span_ = {cycles_++ == 0 ? at : span_.first, at};
        const bool runs = reset_.level(values) != Level::High;
        const bool isLocked = locked_.level(values) == Level::High;
        lockedCycles_ += isLocked ? 1 : 0;
        if (std::exchange(wasLocked_, isLocked) && !isLocked && runs)
            report(FaultKind::LockLost, at,
                   "Locked fell. The stream was late, or its size was not the raster's.");
        for (Flag& flag : flags_) {
            const bool isHigh = runs && flag.tap.level(values) == Level::High;
            if (!std::exchange(flag.wasHigh, isHigh) && isHigh)
                report(flag.kind, at, flag.message);
        }
    }

    void flush() override {}
    void gap() override { wasLocked_ = false; }

    bool finish() override
    {
        if (locked_.bits() != 0 && cycles_ > 0 && lockedCycles_ == 0)
            report(FaultKind::LockLost, span_.first,
                   fmt::format("The core never locked: locked is low in all {}. Check that both "
                               "its clocks run, that the timing generator is enabled, and that "
                               "the stream has SOF, EOL and the raster's size.",
                               counted(cycles_, "cycle")));
        return true;
    }

    HandshakeCounts counts() const override { return {.cycles = cycles_}; }
    TimeSpan span() const override { return span_; }

    WiringFacts facts() const override
    {
        WiringFacts facts;
        if (lockedCycles_ > 0)
            facts.notes.push_back(
                fmt::format("It is locked in {} of {}.", lockedCycles_, counted(cycles_, "cycle")));
        return facts;
    }

private:
    struct Flag {
        Tap tap;
        FaultKind kind;
        const char* message;
        bool wasHigh = false;
    };

    void report(FaultKind kind, Moment at, std::string message)
    {
        output_.take(Fault{.kind = kind, .message = std::move(message)}, {at, at});
    }

    TimedEventSink& output_;
    Tap reset_;
    Tap locked_;
    std::array<Flag, 2> flags_;
    uint64_t cycles_ = 0;
    uint64_t lockedCycles_ = 0;
    TimeSpan span_;
    bool wasLocked_ = false;
};

} // namespace

std::unique_ptr<Sampler> makeSampler(const WireGroup& group, Waveform& waveform,
                                     const ReadHints& hints, TimedEventSink& output)
{
    for (const auto& slice : group.slices) {
        const Wire* wire = slice ? &waveform.info().wires[slice->wire] : nullptr;
        if (slice && (slice->bits > limits::kTdataBits || wire->width > kWidestWire))
            throw Error(ErrorKind::Data, "{} has {} of {} bits, which is past the limit of {}.",
                        waveform.info().name, quote(wire->path()), wire->width, limits::kTdataBits);
    }
    if (group.isStatus())
        return std::make_unique<StatusSampler>(group, waveform, output);
    if (group.clocked)
        return std::make_unique<ClockedSampler>(group, waveform, output);
    return std::make_unique<StreamSampler>(group, waveform, hints, output);
}

} // namespace axv
