#include "fpga/inspect/framing_analyser.h"

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/base/text.h"

namespace axv::cli {

namespace {

/// Lines in an analyser's window that make a flatter picture than this are no whole frame.
constexpr uint64_t kFlattestFrame = 32;

template <typename... Kinds>
bool isOneOf(const StreamEvent& event)
{
    return (std::holds_alternative<Kinds>(event) || ...);
}

} // namespace

FramingAnalyser::FramingAnalyser(const Request& request, Traits traits, Findings& findings,
                                 FaultHandler onFault)
    : request_(request), traits_(traits), findings_(findings), onFault_(std::move(onFault)),
      meter_(std::in_place, feed_), loose_(traits.mayBeVideo, [this](Fault fault, Place place) {
          report(std::move(fault), place);
      })
{
}

void FramingAnalyser::take(const StreamEvent& event, TimeSpan seen)
{
    const auto* end = std::get_if<End>(&event);
    const bool closes = isOneOf<FrameStart, FrameEnd, Describe, Silence>(event) ||
                        (end != nullptr && end->how == End::How::Closed);
    if (const auto* run = std::get_if<Run>(&event)) {
        sawFrameEnd_ |= run->startsFrame() && std::exchange(sofInWindow_, true);
        Run kept = *run;
        kept.data = request_.wantsPicture ? run->data : std::span<const uint8_t>();
        feed_.push(kept);
    } else {
        sawFrameEnd_ |= closes && sofInWindow_;
        sofInWindow_ &= !isOneOf<Gap, Describe>(event);
        feed_.push(event);
    }
    seen_.push_back(seen);

    for (StreamEvent next; meter_->next(next, {}) == Flow::Ok; seen_.pop_front())
        handle(next, seen_.front());
    // What a window's end has cut off is no measure for the next window.
    if (isOneOf<Gap>(event) && !sawFrameEnd_)
        meter_.emplace(feed_).setKnown(known_.extent());
}

void FramingAnalyser::handle(const StreamEvent& event, TimeSpan seen)
{
    if (const auto* run = std::get_if<Run>(&event))
        return handleRun(*run, seen);
    if (const auto* fault = std::get_if<Fault>(&event))
        return handleFault(*fault, seen.first);

    runStart_ = runEnd_;
    if (const auto* end = std::get_if<End>(&event))
        return endStream(*end);
    if (isOneOf<Gap>(event))
        return endWindow(false);
    closeFrame();
    checker_.interrupt();
    if (const auto* change = std::get_if<Describe>(&event)) {
        describe(*change->description);
    } else if (const auto* silence = std::get_if<Silence>(&event)) {
        report(silenceFault(silence->duration, checker_.frame()), runEnd_);
        checker_.skipFrame();
    } else if (const auto* start = std::get_if<FrameStart>(&event)) {
        label_ = start->field;
        checker_.expectFrame();
        awaitsFirstBeat_ = true;
        isLoose_ = false;
    } else if (isOneOf<FrameEnd>(event) && std::exchange(awaitsFirstBeat_, false)) {
        checker_.skipFrame();
    }
}

void FramingAnalyser::describe(const StreamDescription& description)
{
    std::optional<ReceivePlan> reception;
    VideoHints video = request_.video.orElse(description.video);
    unsigned pixelsPerClock = std::max(request_.bus.orElse(description.bus).pixelsPerClock, 1U);
    try {
        reception = planReception(request_.bus, request_.video, description);
        video = reception->video;
        pixelsPerClock = reception->bus.beatPixels();
    } catch (const Error& error) {
        // The framing can be judged all the same, unless it is the options that do not fit.
        if (error.kind() != ErrorKind::Format || request_.bus.format != StreamFormat::Auto ||
            request_.bus.componentWidth != 0 || !request_.bus.componentOrder.empty())
            throw;
        findings_.note(fmt::format("No usual format fills {} bits of data at {} per clock. "
                                   "--stream-format, --component-width and --pixels-per-clock say "
                                   "what it carries, or else --pixel-layout.",
                                   description.bus.tdataWidth, counted(pixelsPerClock, "pixel")));
    }
    if (fields_ == 0)
        findings_.reception = reception;
    isInterlaced_ = video.scan.value_or(Scan::Progressive) != Scan::Progressive;
    firstOfPair_.reset();
    if (video.scan == Scan::Interleaved)
        firstOfPair_ = video.firstField.value_or(Field::Top);
    firstOfScan_ = checker_.frame();
    turns_.forget();
    known_ = {video.width.value_or(0), ceilDiv(video.height.value_or(0), isInterlaced_ ? 2 : 1),
              pixelsPerClock, reception ? reception->sentLines : std::nullopt};
    if (reception && known_.width != 0 && known_.lines != 0)
        checkSizeLimits(reception->bus.layout(), known_.width, known_.lines);

    meter_->setKnown(known_.extent());
    loose_.setPixelsPerClock(pixelsPerClock);
    if (known_.width != 0)
        loose_.expect(known_);
    if (known_.width != 0 && known_.lines != 0)
        checker_.program(known_);
    if (request_.wantsPicture)
        sheets_.describe(reception);
}

void FramingAnalyser::handleRun(const Run& run, TimeSpan seen)
{
    runStart_ = {seen.first, beats_};
    if (run.startsFrame())
        startFrame();
    else if (!strayStart_ && (!checker_.frameIsOpen() || checker_.frameIsComplete()))
        strayStart_ = runStart_;
    if (!std::exchange(inLine_, !run.last) || run.startsFrame())
        lineStart_ = runStart_;
    beats_ += run.beats;
    runEnd_ = {seen.last, beats_ - 1};
    awaitsFirstBeat_ = false;
    if (!endlessLine_ && (beats_ - lineStart_.beat) > limits::kSidePixels / known_.pixelsPerClock)
        endlessLine_ = lineStart_;

    sheets_.add(run, runStart_.beat, size_ && !heightIsOpen_ ? size_->extent().beats() : 0);
    checker_.put(run);
    if (isLoose_) {
        loose_.add(run, runStart_, runEnd_);
        looseBeats_ += run.beats;
    }
}

void FramingAnalyser::startFrame()
{
    closeFrame();
    judgeTurn();
    loose_.breakOff();
    isLoose_ = false;

    const auto measured = meter_->extent();
    size_ = known_;
    if (known_.width == 0)
        size_->width =
            measured ? static_cast<unsigned>(measured->lineBeats) * known_.pixelsPerClock : 0;
    heightIsOpen_ = known_.lines == 0 && !sawFrameEnd_;
    if (known_.lines == 0)
        size_->lines = heightIsOpen_ ? UINT32_MAX : measured ? measured->lines : 0;
    if (size_->width == 0 || size_->lines == 0)
        size_.reset();
    checker_.program(size_);
    if (!size_)
        return;

    checkSideLimits(size_->width, 1);
    loose_.expect({size_->width, heightIsOpen_ ? 0 : size_->lines, size_->pixelsPerClock});
    findings_.width = findings_.width.value_or(size_->width);
    if (heightIsOpen_)
        return;
    const uint64_t height = uint64_t{size_->lines} * (isInterlaced_ ? 2 : 1);
    findings_.height = findings_.height.value_or(height);
    if (findings_.width != size_->width || findings_.height != height)
        findings_.note(fmt::format("Later frames are {}x{}.", size_->width, height));
}

/// As in a receiver, a field out of turn is a fault unless another fault explains it.
void FramingAnalyser::judgeTurn()
{
    lacksFirstField_ |= checker_.frame() == 0 && firstOfPair_ && label_ && label_ != firstOfPair_;
    auto fault = turns_.take(std::exchange(label_, std::nullopt));
    if (fault && !faultedSinceSof_) {
        fault->frame = checker_.frame();
        report(*fault, runStart_);
    }
    faultedSinceSof_ = false;
}

void FramingAnalyser::handleFault(Fault fault, Moment at)
{
    const bool inFrame = checker_.frameIsOpen() && !checker_.frameIsComplete();
    // Between frames it belongs to the next, as in a receiver.
    if (!fault.frame && (inFrame || !isLoose_ || awaitsFirstBeat_)) {
        const bool isOfNext = checker_.frameIsComplete() && fault.kind != FaultKind::FieldBroken &&
                              fault.kind != FaultKind::PacketMalformed &&
                              fault.kind != FaultKind::PacketOrder;
        fault.frame = checker_.frame() + (isOfNext ? 1 : 0);
        if (inFrame && !fault.line)
            fault.line = checker_.line();
    }
    isDamaged_ |= inFrame && !intel::isOutOfTurn(fault);
    report(std::move(fault), {at, beats_});
}

void FramingAnalyser::closeFrame()
{
    const bool wasOpen = checker_.frameIsOpen();
    const uint64_t number = checker_.frame();
    const bool isDamaged = checker_.closeFrame();
    if (wasOpen)
        countFrame(number, isDamaged);
    strayStart_.reset();
}

void FramingAnalyser::endWindow(bool isClosed)
{
    atWindowEnd_ = !isClosed;
    if (isClosed || !checker_.frameIsCut()) {
        // Only a sender that finishes owes an SOF however short its stream.
        if (isClosed && !checker_.frameIsOpen())
            checker_.finish();
        closeFrame();
    } else if (heightIsOpen_ && !inLine_ &&
               (!traits_.isAnalyser ||
                (!findings_.isClocked && checker_.line() * kFlattestFrame >= size_->width))) {
        if (likelyHeights_.size() < limits::kSidePixels)
            likelyHeights_.push_back(checker_.line());
        sheets_.closeFrame(checker_.frame(), size_->width, false);
    } else {
        ++cutFrames_;
    }
    checker_.interrupt();
    atWindowEnd_ = inLine_ = awaitsFirstBeat_ = isDamaged_ = false;
    strayStart_.reset();
    loose_.breakOff();
    isLoose_ = true;
    sheets_.gap();
    turns_.forget();
}

void FramingAnalyser::endStream(const End& end)
{
    const uint64_t frame = checker_.frame();
    const uint64_t cutBefore = cutFrames_;
    const std::optional<Field> lastField = turns_.last();
    endWindow(end.how == End::How::Closed);
    conclude();

    const bool lacksField =
        firstOfPair_ &&
        (lastField ? lastField == firstOfPair_ : (checker_.frame() - firstOfScan_) % 2 != 0);
    if (end.how == End::How::Cut)
        findings_.loss = end.loss;
    else if (end.how == End::How::Window)
        return;
    else if (cutFrames_ > cutBefore)
        findings_.lose(
            fmt::format("The file stops in the middle of frame {}, so that frame is lost.", frame));
    else if (lacksFirstField_)
        findings_.lose("The file starts between the fields of a frame, so half of that is lost.");
    else if (lacksField)
        findings_.lose(
            "The file stops between the fields of its last frame, so that frame is lost.");
    else if (findings_.frames == 0 && findings_.counts.empty() && beats_ > 0)
        findings_.lose("The file has only part of a frame.");
}

void FramingAnalyser::countFrame(uint64_t number, bool isDamaged)
{
    isDamaged |= std::exchange(isDamaged_, false);
    sheets_.closeFrame(number, size_->width, isDamaged);
    ++fields_;
    findings_.frames += !isInterlaced_ || fields_ % 2 == 0 ? 1 : 0;
}

/// No size is needed to know that this EOL was due.
void FramingAnalyser::judgeEndlessLine()
{
    const auto has = [this](FaultKind kind) { return findings_.counts.contains(kind); };
    if (!endlessLine_ || !traits_.mayBeVideo || !traits_.showsEol || has(FaultKind::NoEol) ||
        has(FaultKind::EolLate) || has(FaultKind::NoSof))
        return;
    report({.kind = FaultKind::NoEol,
            .message = fmt::format(
                "A line runs past {} pixels, which is more than any has. {}", limits::kSidePixels,
                findings_.isClocked
                    ? "Data enable may be stuck high."
                    : "Check that TLAST is connected, and high on the last pixel of each line.")},
           *endlessLine_);
}

void FramingAnalyser::conclude()
{
    loose_.finish();
    judgeEndlessLine();
    // A raster shows where a line begins, so its reader gives the width if any line is whole.
    const bool isMeasured = !findings_.isClocked || known_.width != 0;
    if (const auto beats = loose_.lineBeats(); beats && !findings_.width && isMeasured)
        findings_.width = known_.width != 0 ? known_.width : *beats * known_.pixelsPerClock;
    if (known_.lines != 0 && !findings_.height)
        findings_.height = uint64_t{known_.lines} * (isInterlaced_ ? 2 : 1);

    const bool areAlike = std::adjacent_find(likelyHeights_.begin(), likelyHeights_.end(),
                                             std::not_equal_to()) == likelyHeights_.end();
    if (!likelyHeights_.empty() && areAlike && !findings_.height) {
        findings_.height = likelyHeights_[0];
        findings_.frames += likelyHeights_.size();
        findings_.note("No SOF follows the frame, so it may have more lines than were captured.");
    } else {
        cutFrames_ += likelyHeights_.size();
    }

    const bool lacksSof =
        beats_ > 0 && findings_.sof == 0 && !findings_.counts.contains(FaultKind::NoSof);
    if (lacksSof && traits_.mayBeVideo && findings_.eol > limits::kSidePixels)
        report({.kind = FaultKind::NoSof,
                .message = fmt::format("No frame starts in {} lines, which is more than any has.",
                                       findings_.eol)},
               runEnd_);
    else if (lacksSof)
        findings_.note(!traits_.mayBeVideo
                           ? "It has no TUSER, so no SOF, and may not be video."
                           : "There is no SOF, which is usual in a capture shorter than a frame.");
    else if (looseBeats_ > 0 && findings_.sof > 0)
        findings_.note(fmt::format("It begins in the middle of a frame: {} came before SOF.",
                                   counted(looseBeats_, "beat")));
    if (beats_ > 0 && findings_.eol == 0 && !findings_.isClocked &&
        !findings_.counts.contains(FaultKind::NoEol))
        findings_.note(fmt::format("There is no EOL in {}.{}", counted(beats_, "beat"),
                                   known_.width != 0 ? "" : " --size says whether one was due."));
    if (cutFrames_ > 0)
        findings_.note("It ends in the middle of a frame.");
    if (findings_.height == 1 && findings_.frames > 1 && known_.lines == 0)
        findings_.note("Each frame is one packet. AXI4-Stream video has TLAST at the end of each "
                       "line, and not only of each frame.");
    if (const std::string notice = loose_.notice(); !notice.empty() && isMeasured)
        findings_.note(notice);
}

/// From the checker.
void FramingAnalyser::fault(const Fault& fault)
{
    switch (fault.kind) {
    case FaultKind::NoEol:
        // Without a width, nothing shows that an EOL was due before the window ended.
        if (size_ || !atWindowEnd_)
            report(fault, lineStart_);
        break;
    case FaultKind::SofEarly:
        if (!heightIsOpen_)
            report(fault, {runStart_.at, runEnd_.beat});
        break;
    case FaultKind::SofLate:
    case FaultKind::NoSof:
        report(fault, strayStart_.value_or(runStart_));
        break;
    default:
        report(fault, runEnd_);
    }
}

void FramingAnalyser::report(Fault fault, Place place)
{
    // Data enable falls only after a line's last pixel, where the window may have ended.
    if (findings_.isClocked && fault.kind == FaultKind::NoEol && fault.expected &&
        fault.observed <= fault.expected)
        return;
    faultedSinceSof_ = true;
    sheets_.mark({place.beat, fault.kind});
    onFault_(std::move(fault), place);
}

std::optional<CapturedLines> FramingAnalyser::takeSheet()
{
    auto sheet = sheets_.take();
    if (sheet && !sheet->width)
        sheet->width = findings_.width;
    return sheet;
}

} // namespace axv::cli
