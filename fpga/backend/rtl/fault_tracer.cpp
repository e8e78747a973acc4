#include "fpga/backend/rtl/fault_tracer.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"

namespace axv {

namespace {

constexpr size_t kRememberedFrames = 512;
constexpr uint64_t kWindowMargin = 1000;
/// A window also shows the pixel going in, if it takes no longer than a few line buffers.
constexpr uint64_t kLongestShownLatency = 10'000;

void addCycle(Fault& fault, std::string_view what, std::optional<uint64_t> cycle)
{
    if (!cycle)
        return;
    fault.message += fmt::format(" {} in cycle {}.", what, *cycle);
    fault.details.emplace_back("cycle", static_cast<int64_t>(*cycle));
}

bool isStandstill(const Fault& fault)
{
    return fault.kind == FaultKind::NoData || fault.kind == FaultKind::Blocked;
}

} // namespace

std::optional<uint64_t> cycleOf(const Fault& fault)
{
    const auto* cycle = std::get_if<int64_t>(fault.detail("cycle"));
    return cycle != nullptr ? std::optional(static_cast<uint64_t>(*cycle)) : std::nullopt;
}

void FaultTracer::open(Protocol protocol)
{
    const std::lock_guard lock(mutex_);
    protocol_ = protocol;
    log_ = CycleLog(protocol);
}

void FaultTracer::foresee(const Fault& fault, uint64_t cycle)
{
    const std::lock_guard lock(mutex_);
    if (foreseen_.size() == kRememberedFrames)
        foreseen_.pop_front();
    foreseen_.emplace_back(fault.message, cycle);
}

void FaultTracer::setFormat(const VideoFormat& format, const BusFormat& bus)
{
    if (waves_ && waves_->at.line >= format.bufferHeight())
        throw Error(ErrorKind::Settings, "waves-at names line {}, but the output's last is {}.",
                    waves_->at.line, format.bufferHeight() - 1);
    const std::lock_guard lock(mutex_);
    format_ = format;
    bus_ = bus;
    const CycleLog::Picture* lead = log_.picture(1);
    if (!std::exchange(hasFormat_, true) && log_.beganUnsynchronised() && lead != nullptr &&
        (lead->lines() != format.fieldHeight() ||
         lead->startOfLine(1) <= beatOfPixel(format.width - 1)))
        droppedPictures_ = 1;
}

void FaultTracer::skipFrames(uint64_t count)
{
    const std::lock_guard lock(mutex_);
    skippedFrames_ += count;
}

void FaultTracer::noteFrame(uint64_t index, uint64_t latency)
{
    const std::lock_guard lock(mutex_);
    latency_ = latency;
    latestPicture_ = firstPictureOf(index);
}

void FaultTracer::notePush(std::optional<Nanoseconds> timestamp)
{
    const std::lock_guard lock(mutex_);
    if (pushed_.size() == kRememberedFrames)
        pushed_.pop_front();
    pushed_.push_back({timestamp, pushes_++, latestPicture_});
}

uint64_t FaultTracer::pictureOf(uint64_t field) const
{
    return field + 1 + droppedPictures_ - skippedFrames_;
}

uint64_t FaultTracer::firstPictureOf(uint64_t frame) const
{
    return pictureOf(frame * (format_.scan == Scan::Interleaved ? 2 : 1));
}

FaultTracer::Place FaultTracer::placeOf(uint64_t firstPicture, uint64_t line) const
{
    if (format_.scan != Scan::Interleaved)
        return {firstPicture, line};
    const Field field = line % 2 == 0 ? Field::Top : Field::Bottom;
    return {firstPicture + (field == format_.firstField ? 0 : 1), line / 2};
}

/// The first that holds any of it.
uint64_t FaultTracer::beatOfPixel(uint64_t pixel) const
{
    return bus_.runOnWidth != 0 ? pixel * bus_.pixelBits() / bus_.runOnWidth
                                : pixel / bus_.beatPixels();
}

uint64_t FaultTracer::startOf(const CycleLog::Picture& picture, uint64_t line) const
{
    if (log_.marksLines())
        return picture.startOfLine(line);
    const uint64_t start = protocol_ == Protocol::Packet && bus_.runOnWidth != 0
                               ? beatOfPixel(line * format_.width)
                               : line * packingOf(bus_.settings()).beatsFor(format_.width);
    return std::min(start, picture.beats());
}

std::optional<uint64_t> FaultTracer::cycleOfLineEnd(Place place) const
{
    const CycleLog::Picture* picture = log_.picture(place.picture);
    return picture != nullptr ? picture->cycleOf(startOf(*picture, place.line + 1) - 1)
                              : std::nullopt;
}

/// For a pixel that never came, that of the last beat before its place.
std::optional<uint64_t> FaultTracer::cycleOfPixel(Place place, uint64_t pixel) const
{
    const CycleLog::Picture* picture = log_.picture(place.picture);
    // A full raster has its blanking among the beats.
    if (picture == nullptr || protocol_ == Protocol::IntelRaster)
        return std::nullopt;
    if (protocol_ == Protocol::Packet && bus_.runOnWidth != 0)
        return picture->cycleOf(beatOfPixel(place.line * format_.width + pixel));
    const uint64_t beat = startOf(*picture, place.line) + beatOfPixel(pixel);
    return beat < startOf(*picture, place.line + 1) ? picture->cycleOf(beat)
                                                    : cycleOfLineEnd(place);
}

void FaultTracer::locate(Fault& fault, const ArrivedFrame& frame)
{
    std::optional<uint64_t> picture;
    {
        const std::lock_guard lock(mutex_);
        if (frame.width != format_.width || frame.height != format_.bufferHeight())
            return;
        const auto equals = std::ranges::count(pushed_, frame.timestamp, &Pushed::timestamp);
        for (const Pushed& each : pushed_) {
            if (each.timestamp == frame.timestamp && (equals == 1 || each.ordinal == frame.ordinal))
                picture = each.picture;
        }
    }
    if (!picture)
        return;
    locateIn(fault, *picture);
    showFault(fault);
}

void FaultTracer::locateIn(Fault& fault, uint64_t picture)
{
    const std::lock_guard lock(mutex_);
    const auto* pixel = std::get_if<int64_t>(fault.detail("pixel"));
    const Place place = fault.line ? placeOf(picture, *fault.line) : Place{picture, 0};
    addCycle(fault,
             pixel != nullptr ? "That pixel came out"
             : fault.line     ? "The line began"
                              : "The frame began",
             cycleOfPixel(place, pixel != nullptr ? static_cast<uint64_t>(*pixel) : 0));
}

void FaultTracer::locateInStream(Fault& fault)
{
    if (cycleOf(fault) || isStandstill(fault))
        return;
    const std::lock_guard lock(mutex_);
    const auto foreseen = std::ranges::find_if(
        foreseen_, [&fault](const auto& each) { return each.first == fault.message; });
    if (foreseen != foreseen_.end()) {
        addCycle(fault, "That showed", foreseen->second);
        foreseen_.erase(foreseen_.begin(), foreseen + 1);
    } else if (fault.frame) {
        locateFraming(fault);
    }
}

void FaultTracer::locateFraming(Fault& fault) const
{
    const Place place{pictureOf(*fault.frame), fault.line.value_or(0)};
    switch (fault.kind) {
    case FaultKind::EolEarly:
        return addCycle(fault, "It ended", cycleOfLineEnd(place));
    case FaultKind::EolLate:
    case FaultKind::NoEol:
        if (!fault.expected)
            return addCycle(fault, "SOF came", cycleOfPixel(place, 0));
        return addCycle(fault, "The line's end was due", cycleOfPixel(place, *fault.expected - 1));
    case FaultKind::SofEarly:
        if (const auto next = cycleOfPixel({place.picture + 1, 0}, 0); next && log_.marksLines())
            return addCycle(fault, "The next began", next);
        return addCycle(fault, "It ended", cycleOfLineEnd({place.picture, UINT32_MAX}));
    case FaultKind::SofLate:
        return addCycle(fault, "The first line too many began",
                        cycleOfPixel({place.picture, fault.expected.value_or(0)}, 0));
    case FaultKind::NoSof:
        // They are the tail of the picture before.
        if (const CycleLog::Picture* before = log_.picture(place.picture - 1))
            addCycle(fault, "The first came",
                     before->cycleOf(before->beats() -
                                     std::min(fault.observed.value_or(1), before->beats())));
        return;
    case FaultKind::PacketOrder:
    case FaultKind::PacketMalformed:
    case FaultKind::FieldBroken:
        // Decoders judge a packet as soon as they have it.
        return addCycle(fault, "That was known", log_.latestCycle());
    case FaultKind::FieldOrder:
        return addCycle(fault, "The field began", cycleOfPixel({place.picture, 0}, 0));
    default:
        return;
    }
}

harness::Window FaultTracer::around(uint64_t first, uint64_t last) const
{
    const uint64_t before = kWindowMargin + std::min(latency_, kLongestShownLatency);
    return {first - std::min(first, before), last + kWindowMargin};
}

void FaultTracer::showFault(Fault& fault)
{
    if (!waves_ || waves_->at.frame)
        return;
    std::unique_lock lock(mutex_);
    const uint64_t cycle = cycleOf(fault).value_or(log_.latestCycle());
    harness::Window window = around(cycle, cycle);
    lock.unlock();
    // A cycle that never ends would not end in the replay either.
    if (isStandstill(fault) && cycleOf(fault))
        window.end = cycle;
    try {
        if (const std::string text = waves_->window->show(*waves_->checkpoints, window);
            !text.empty())
            fault.message += " " + text;
    } catch (const Error& error) {
        fault.message += fmt::format(" {}", error.what());
    }
}

void FaultTracer::showLine(Reporter& reporter)
{
    if (!waves_ || !waves_->at.frame || waves_->window->isWritten())
        return;
    std::unique_lock lock(mutex_);
    if (!hasFormat_ || *waves_->at.frame < skippedFrames_)
        return;
    const Place place = placeOf(firstPictureOf(*waves_->at.frame), waves_->at.line);
    const CycleLog::Picture* picture = log_.picture(place.picture);
    if (picture == nullptr || startOf(*picture, place.line) >= picture->beats())
        return;
    const uint64_t first = picture->cycleOf(startOf(*picture, place.line)).value_or(0);
    const uint64_t last = cycleOfLineEnd(place).value_or(first);
    const harness::Window window = around(first, last);
    lock.unlock();
    reporter.announce(fmt::format("Line {} of frame {} came out in cycles {} to {}. {}",
                                  waves_->at.line, *waves_->at.frame, first, last,
                                  waves_->window->show(*waves_->checkpoints, window)));
}

void FaultTracer::explainMissingWaves(Reporter& reporter) const
{
    if (waves_ && waves_->at.frame && !waves_->window->isWritten())
        reporter.warn(fmt::format("Line {} of frame {} never came out, so there are no waves.",
                                  waves_->at.line, *waves_->at.frame));
}

void TracingGate::fault(const Fault& fault)
{
    followsNoSof_ = fault.kind == FaultKind::NoSof;
    kinds_.set(static_cast<size_t>(fault.kind));
    Fault traced = fault;
    tracer_.locateInStream(traced);
    if (showsWaves_) {
        tracer_.showFault(traced);
        // No frame follows these.
        if (isStandstill(fault) || fault.kind == FaultKind::RtlAssertion)
            tracer_.showLine(reporter_);
    }
    FaultGate::fault(traced);
}

void TracingGate::count(Tally tally, uint64_t amount)
{
    if (tally == Tally::Drops && std::exchange(followsNoSof_, false))
        tracer_.skipFrames(amount);
    FaultGate::count(tally, amount);
}

} // namespace axv
