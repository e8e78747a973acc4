#include "fpga/stream/wires/raster_adapter.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "fpga/base/limits.h"
#include "fpga/stream/nearest_mode.h"
#include "fpga/stream/wires/handshake_judge.h"

namespace axv {

namespace {

constexpr unsigned kLinesThatTell = 6;
/// The edges of vsync that have a whole frame and a whole pulse between them.
constexpr uint64_t kEdgesOfAFrame = 4;
/// Two frames of 2160p.
constexpr size_t kMostHeldOfARaster = size_t{64} << 20;

} // namespace

RasterAdapter::Wires RasterAdapter::Wires::of(const WireGroup& group, const BusSettings& bus,
                                              bool isAnalyser)
{
    Wires wires{.description = {bus},
                .hasPixels = group.has(WireRole::Data) || group.has(WireRole::Red),
                .isAnalyser = isAnalyser};
    wires.description.bus.protocol = Protocol::Clocked;
    for (const WireRole role : kRasterRoles) {
        if (group.has(role))
            wires.present |= signalBitOf(role);
        if (group.has(role) && group[role]->inverted)
            wires.inverted |= signalBitOf(role);
    }
    return wires;
}

RasterAdapter::RasterAdapter(Wires wires, MomentNamer nameOf, TimedEventSink& output)
    : wires_(std::move(wires)), nameOf_(std::move(nameOf)), output_(output),
      bursts_(wires_.description.beatBytes())
{
    facts_.lacksEnable = !has(kDataEnable) && !has(kHblank | kVblank);
}

void RasterAdapter::take(WiredRun run)
{
    start_ = start_.value_or(run.seen.first);
    if (isHolding_ || !sawPicture_)
        survey_.add(run.clocks, run.signals);
    if (isHolding_)
        return hold(std::move(run));
    setLevels(run);
    divide(run);
    frame(run);
}

void RasterAdapter::hold(WiredRun run)
{
    const uint8_t changed = held_.empty() ? 0 : run.signals ^ held_.back().signals;
    const uint8_t lineSignals = wires_.present & (kHsync | kHblank);
    lineHasTurned_ |= lineSignals == 0 || (changed & lineSignals) != 0;
    if ((changed & run.signals & (has(kDataEnable) ? kDataEnable : kHblank)) != 0)
        heldLines_ += std::exchange(lineHasTurned_, false) ? 1 : 0;

    heldBytes_ += run.data.size() + sizeof(run);
    run.data = heldData_.emplace_back(run.data.begin(), run.data.end());
    held_.push_back(std::move(run));
    if (hasHeldEnough())
        settle();
}

bool RasterAdapter::hasHeldEnough() const
{
    if (heldBytes_ > kMostHeldOfARaster)
        return true;
    if (facts_.lacksEnable || enableIsTiedHigh())
        return survey_.edges(kVsync) > kEdgesOfAFrame;
    // Only vsync tells the polarity of vblank.
    return heldLines_ >= kLinesThatTell &&
           (has(kDataEnable) || !has(kVsync) || survey_.edges(kVsync) >= 2);
}

void RasterAdapter::settle()
{
    isPlain_ |= !start_;
    if (!std::exchange(isHolding_, false) || held_.empty())
        return;
    findPolarities();
    for (WiredRun& run : held_)
        setLevels(run);
    findFraming();
    for (const WiredRun& run : held_)
        frame(run);
    held_ = {};
    heldData_.clear();
    heldBytes_ = heldLines_ = 0;
}

/// It may have risen once, as a register does after its reset.
bool RasterAdapter::enableIsTiedHigh() const
{
    return wires_.arePorts && has(kDataEnable | kHsync) && survey_.edges(kDataEnable) <= 1 &&
           survey_.edges(kVsync) > 2 && (held_.back().signals & kDataEnable) != 0;
}

/// A sync lies in the blanking.
void RasterAdapter::findPolarities()
{
    if (enableIsTiedHigh()) {
        facts_.lacksEnable = true;
        wires_.present &= static_cast<uint8_t>(~kDataEnable);
        unused_ = kDataEnable;
    }
    if (flipped_ != 0 || facts_.lacksEnable)
        return;
    if (has(kDataEnable)) {
        // A "blank" may mean either. Any other name is believed unless its lines are mostly blank.
        const SeenAxis line = survey_.timing().line;
        const bool isDoubtful = (wires_.inverted & kDataEnable) != 0 ||
                                (line.active && line.total && *line.active < *line.total / 2);
        if (isDoubtful && movesOnlyWhile(held_, kHsync, kDataEnable, true))
            flipped_ = kDataEnable;
    } else {
        const bool flipsLine =
            survey_.edges(kHblank) > 0 && movesOnlyWhile(held_, kHsync, kHblank, false);
        const bool flipsFrame = survey_.edges(kVsync) > 0
                                    ? movesOnlyWhile(held_, kVsync, kVblank, false) &&
                                          (flipsLine || survey_.edges(kVblank) > 0)
                                    : flipsLine;
        flipped_ = static_cast<uint8_t>((flipsLine ? kHblank : 0) | (flipsFrame ? kVblank : 0));
    }
    if (flipped_ != 0)
        note("The syncs lie where its blanking signal would have the picture, so that signal is "
             "taken with the other polarity.");
}

void RasterAdapter::findFraming()
{
    const ClockedSignal lineSignal = survey_.edges(kHsync) > 0 ? kHsync : kHblank;
    if (!facts_.hasBursts && !sawPicture_ && has(kDataEnable) && survey_.edges(lineSignal) > 0 &&
        comesInBursts(held_, lineSignal)) {
        facts_.hasBursts = true;
        note("Its pixels come in bursts within each line, so only the valid ones count, and no "
             "timing is measured.");
        auto description = std::make_shared<StreamDescription>(wires_.description);
        description->bus.protocol = Protocol::Xilinx;
        output_.take(Describe{std::move(description)}, held_.front().seen);
    }
    if (facts_.hasBursts)
        return;

    division_ = clockDivisionOf(held_, division_.clocksPerPixel);
    facts_.clocksPerPixel = division_.clocksPerPixel;
    if (division_.clocksPerPixel > 1) {
        note(fmt::format("Its signals change only on one clock in {0}, so it is read at {0} clocks "
                         "a pixel.",
                         division_.clocksPerPixel));
        for (size_t index = 0; index < held_.size(); ++index) {
            divide(held_[index]);
            held_[index].data = heldData_[index] = divided_;
        }
        std::erase_if(held_, [](const WiredRun& run) { return run.clocks == 0; });
    }

    if (!facts_.lacksEnable) {
        facts_.colourLag = colourLagOf(held_);
    } else if (wires_.hasPixels) {
        area_ = pictureAreaOf(held_, wires_.likely);
        facts_.colourLag = area_ ? area_->colourLag : facts_.colourLag;
        note(area_ ? area_->note
                   : "It has no data enable, and a window with too little of hsync to show where "
                     "the picture lies.");
    }
}

void RasterAdapter::setLevels(WiredRun& run) const
{
    run.signals = static_cast<uint8_t>((run.signals ^ flipped_) & ~unused_);
    if (!has(kDataEnable) && !facts_.lacksEnable && !run.unknownEnable &&
        (run.signals & (kHblank | kVblank)) == 0)
        run.signals |= kDataEnable;
}

/// May leave no clock at all.
void RasterAdapter::divide(WiredRun& run)
{
    if (division_.clocksPerPixel == 1)
        return;
    const size_t bytes = run.clockBytes();
    const Moment first = run.momentOf(division_.skipped);
    size_t clock = division_.skipped;
    divided_.clear();
    for (; clock < run.clocks; clock += division_.clocksPerPixel) {
        const auto word = run.data.subspan(clock * bytes, bytes);
        divided_.insert(divided_.end(), word.begin(), word.end());
    }
    division_.skipped = static_cast<unsigned>(clock - run.clocks);
    run.data = divided_;
    run.clocks = divided_.size() / bytes;
    run.seen.first = first;
}

void RasterAdapter::frame(const WiredRun& run)
{
    if (run.clocks == 0)
        return;
    if (facts_.hasBursts)
        gatherBursts(run);
    else if (area_)
        cutOutPicture(run);
    else
        send(run);
}

void RasterAdapter::cutOutPicture(const WiredRun& run)
{
    Beam& beam = area_->beam;
    beam.enter(run);
    const bool isRow = (beam.y() < 0 ? area_->rowsBeforeVsync : area_->rows).holds(beam.y());
    const auto clockOf = [&](int64_t x) {
        return static_cast<size_t>(
            std::clamp<int64_t>(x - beam.x(), 0, static_cast<int64_t>(run.clocks)));
    };
    const size_t first = isRow ? clockOf(area_->columns.first) : 0;
    const size_t end = isRow ? std::max(first, clockOf(area_->columns.end)) : 0;
    const std::array<size_t, 4> cuts{0, first, end, run.clocks};
    for (size_t index = 0; index + 1 < cuts.size(); ++index) {
        if (cuts[index] == cuts[index + 1])
            continue;
        WiredRun part = run.slice(cuts[index], cuts[index + 1] - cuts[index]);
        if (index == 1)
            part.signals |= kDataEnable;
        else if (!colourIn(part).empty())
            note("Some colour lies outside that picture, and is not shown.");
        send(part);
    }
}

void RasterAdapter::gatherBursts(const WiredRun& run)
{
    const uint8_t changed = run.signals ^ std::exchange(levels_, run.signals).value_or(run.signals);
    if ((changed & ~(kDataEnable | kFieldId)) != 0) {
        wholeLine_ = lineIsWhole_ && bursts_.count() > 0 ? bursts_.count() : wholeLine_;
        sendBursts(true);
        lineIsWhole_ = true;
    }
    if ((changed & (kVsync | kVblank)) != 0) {
        if (std::exchange(inFrame_, false))
            output_.take(FrameEnd{}, {run.seen.first, run.seen.first});
        sofIsDue_ = true;
    }
    judgeUnknown(run);
    if ((run.signals & kDataEnable) == 0)
        return;
    sawPicture_ = true;
    if (bursts_.count() > limits::kSidePixels)
        sendBursts(false);
    for (size_t clock = 0; clock < run.clocks; ++clock)
        bursts_.add(&run.data[clock * run.clockBytes()], run.momentOf(clock));
}

void RasterAdapter::sendBursts(bool isWhole)
{
    if (bursts_.count() == 0)
        return;
    inFrame_ |= sofIsDue_;
    output_.take(Run{bursts_.data(), bursts_.count(),
                     std::exchange(sofIsDue_, false) ? kUserSof : uint8_t{0}, false, isWhole},
                 bursts_.seen());
    bursts_.clear();
}

void RasterAdapter::send(const WiredRun& run)
{
    judgeUnknown(run);
    sawPicture_ |= (run.signals & kDataEnable) != 0;
    output_.take(ClockedRun{run.data, run.clocks, run.signals}, run.seen);
}

void RasterAdapter::judgeUnknown(const WiredRun& run)
{
    const bool isActive = (run.signals & kDataEnable) != 0;
    const bool inData = isActive && !run.unknownData.empty();
    if (!inData && !run.unknownEnable) {
        inUnknownStretch_ &= !isActive;
    } else if (!std::exchange(inUnknownStretch_, true)) {
        const char* control = facts_.lacksEnable ? "hsync" : "data enable";
        output_.take(unknownBitsFault(inData ? run.unknownData : control, nameOf_(run.seen.first)),
                     {run.seen.first, run.seen.first});
    }
}

void RasterAdapter::endWindow()
{
    if (!start_)
        return;
    settle();
    // Its line valid never fell, so only its length can show that the last line is whole.
    sendBursts(bursts_.count() == wholeLine_);
    wasSilent_ |= !sawPicture_ && pictureWasDue();
    survey_ = {};
    area_.reset();
    levels_.reset();
    sofIsDue_ = inFrame_ = lineIsWhole_ = false;
    isHolding_ = !isPlain_;
}

/// Whether the window is more than the blanking of any standard mode would fill.
bool RasterAdapter::pictureWasDue() const
{
    const std::vector<const Mode*> fitting = modesFitting(survey_.timing());
    uint64_t longestLine = 0;
    uint64_t mostLines = 0;
    for (const Mode& mode : standardModes()) {
        if (!fitting.empty() && std::find(fitting.begin(), fitting.end(), &mode) == fitting.end())
            continue;
        longestLine = std::max<uint64_t>(longestLine, mode.timing.htotal());
        mostLines = std::max<uint64_t>(mostLines, mode.timing.vertical[0].lines.total() + 2);
    }
    const ClockedSignal lineSignal = has(kHsync) ? kHsync : kHblank;
    const uint64_t lineEdges = survey_.edges(lineSignal);
    // A simulation has the raster from its start, and no reason to stop in the middle of a line.
    if (lineEdges == 0)
        return !wires_.isAnalyser ||
               survey_.longestRest(lineSignal) > longestLine * (has(kHsync) ? 1 : mostLines);
    return !facts_.lacksEnable &&
           (lineEdges > 2 * mostLines || survey_.edges(kVsync) > 2 || survey_.edges(kVblank) > 2);
}

void RasterAdapter::judgeSilence()
{
    if (sawPicture_ || !start_)
        return;
    if (!wasSilent_) {
        if (!facts_.lacksEnable)
            note("Data enable stays low, but for no longer than blanking may last. To see the "
                 "picture, trigger on data enable or capture more.");
        return;
    }
    output_.take(Fault{.kind = FaultKind::NoData,
                       .message = facts_.lacksEnable
                                      ? "Hsync never moves. Check the clock and the reset of the "
                                        "timing generator."
                                      : "Data enable stays low for longer than blanking lasts."},
                 {*start_, *start_});
}

void RasterAdapter::note(std::string text)
{
    if (std::find(facts_.notes.begin(), facts_.notes.end(), text) == facts_.notes.end())
        facts_.notes.push_back(std::move(text));
}

} // namespace axv
