#include "fpga/check/frame_checker.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/check/diff_image.h"
#include "fpga/check/journal.h"

namespace axv {

namespace {

/// A fault that upstream has counted may wait so long in a queue, and then come with its place.
constexpr std::chrono::seconds kFaultDelay{1};

Report startReport(const CheckSettings& settings)
{
    Report report;
    report.complete = false;
    report.checks.emplace();
    report.settings = settings.listed();
    return report;
}

} // namespace

template <typename Action>
void FrameChecker::recordingErrors(const Action& action)
{
    try {
        action();
    } catch (const std::exception& error) {
        abandon(error.what());
        throw;
    }
}

void FrameChecker::withdrawReport(const CheckSettings& settings, const std::string& name)
{
    ReportFile(settings, name).updateFiles(startReport(settings));
}

FrameChecker::FrameChecker(CheckSettings settings, std::string name, Reporter& reporter)
    : settings_(std::move(settings)), name_(std::move(name)), reporter_(reporter),
      report_(startReport(settings_)), warmUp_(settings_.warmUpFrames),
      stampsAreDue_(settings_.stamps == StampUse::Required),
      sequence_([this](const Fault& fault) { raise(fault); })
{
    report_.streams = {{name_}};
    if (!settings_.report.empty() || !settings_.html.empty())
        reportFile_ = std::make_shared<ReportFile>(settings_, name_);
    recordingErrors([this] { openFiles(); });
}

void FrameChecker::openFiles()
{
    // Now, so that a run which is killed leaves no earlier pass behind.
    if (reportFile_)
        reportFile_->update(reportSoFar());
    settings_.check();
    golden_.emplace(settings_);
    if (settings_.watchesPictures())
        pictures_.emplace(settings_);
    if (settings_.maxJitterMs > 0)
        timing_.emplace(settings_.maxJitterMs);
    if (!settings_.checksums.empty())
        checksums_.emplace(settings_.checksums);
    if (settings_.diffImage.empty())
        return;
    if (makeRoomForDiffImage(settings_.diffImage)) {
        golden_->drawDifferenceIn(settings_.diffImage);
        return;
    }
    const std::string text = fmt::format("{} is not a diff image, so it is left alone and none is "
                                         "written. Give diff-image another name.",
                                         quote(settings_.diffImage));
    addWarning(name_, text);
    reporter_.warn(text);
}

void FrameChecker::add(const Fault& upstream)
{
    ledger_.account(upstream);
    faultsMissingSince_.reset();
    addForeign(upstream);
}

void FrameChecker::addForeign(const Fault& upstream)
{
    if (ended_ || warmUp_.excuses(upstream))
        return;
    upstreamFaulted_ = true;
    if (!settings_.html.empty() && upstream.line && !unpictured_)
        unpictured_ = upstream;
    starved_ |= upstream.kind == FaultKind::NoData;
    report_.add(upstream);
    // Frames that were counted upstream are not to be counted again by their stamps.
    if (upstream.kind == FaultKind::FrameDropped && upstream.detail("count") != nullptr) {
        sequence_.excuse(upstream.count());
        if (aligner_)
            aligner_->excuse(upstream.count());
    }
}

void FrameChecker::add(const BackendNote& note)
{
    if (note.stampLog == 0) {
        report_.add(note);
        return;
    }
    stampsAreDue_ = settings_.stamps != StampUse::Off;
    stampLogId_ = note.stampLog;
    stampLog_ = StampLog::find(stampLogId_);
    if (note.nextStamp)
        stampNotes_[note.stampLog] = *note.nextStamp;
}

void FrameChecker::addWarning(const std::string& element, const std::string& text)
{
    keepWarning(report_.warnings, element + ": " + text);
}

void FrameChecker::learn(Surroundings around)
{
    if (ended_)
        return;
    ledger_.learn(std::move(around), report_);
    stampsAreDue_ |= settings_.stamps == StampUse::Auto && ledger_.stampsAreDue();
    if (missingFaults(Ending::Stopped).empty())
        faultsMissingSince_.reset();
    else if (!faultsMissingSince_)
        faultsMissingSince_ = StampLog::Clock::now();
}

std::vector<Fault> FrameChecker::missingFaults(Ending ending) const
{
    // One that is still on its way may be excused when it comes.
    if (settings_.warmUpFrames > 0 && judgedFrames_ == 0)
        return {};
    return ledger_.missingFaults(ending != Ending::Whole && ending != Ending::Unwanted);
}

void FrameChecker::setFormat(const VideoFormat& format, const RawFrameLayout& layout)
{
    report_.streams[0].width = format.width;
    report_.streams[0].height = format.height;
    hasMirroredStamp_ = false;
    colorimetry_ = format.colorimetry;
    recordingErrors([&] {
        if (settings_.tolerance >= lowBits(format.pixels->layout.depth()))
            throw Error(ErrorKind::Settings, "With a tolerance of {}, any {} picture would {}.",
                        settings_.tolerance, format.pixels->name,
                        settings_.reference.empty() ? "be frozen" : "pass");
        golden_->setFormat(format, layout);
        if (timing_)
            timing_->setRate(format.bufferRate());
        if (std::exchange(shape_, shapeOf(format)) == shapeOf(format))
            return;
        judgeBox();
        hasStampPlace_ = false;
        if (settings_.stamps != StampUse::Off)
            stampReader_.emplace(format.pixels->layout, format.width, format.bufferHeight());
        if (pictures_)
            pictures_->setFormat(format);
        if (checksums_ || golden_->needsChecksums())
            bytes_.emplace(format.pixels->layout, format.width);
        if (checksums_)
            checksums_->describe(format);
    });
}

void FrameChecker::resynchronize()
{
    sequence_.restart();
    if (timing_)
        timing_->restart();
    sequenceIsNew_ = true;
    wasFlushed_ = report_.frames > 0;
    framesAtFlush_ = report_.frames;
    readySince_ = StampLog::Clock::now();
    notedStamp_.reset();
    stampNotes_.clear();
}

void FrameChecker::check(const ConstFrameView& picture, bool flagged, const FrameTimes& times)
{
    if (ended_)
        throw Error(ErrorKind::Stream, "{}", report_.summary());
    const bool explained = std::exchange(upstreamFaulted_, false);
    recordingErrors([&] { checkFrame(picture, flagged, explained, times); });
}

void FrameChecker::checkFrame(const ConstFrameView& picture, bool flagged, bool explained,
                              const FrameTimes& times)
{
    followStampNotes();
    const auto arrival = StampLog::Clock::now();
    const auto runs = readStamps(picture);
    arrived_ = {times.asMarked, report_.frames - framesAtFlush_, picture.width, picture.height};
    ++report_.frames;
    reporter_.count(Tally::Frames, 1);
    const std::optional<Fault> upstream = std::exchange(unpictured_, std::nullopt);
    if (warmsUp(runs))
        return;
    StampFinding finding = placeFrame(runs);
    const std::optional<Fault> difference = judgePixels(finding, picture);
    ++judgedFrames_;

    if (upstream && flagged)
        addPictures(*upstream, picture, difference.has_value());
    // One thing went wrong with a frame, so it gets one fault: the one that says the most.
    const bool lostStamp = stampsAreDue_ && !finding.isNumbered;
    if (difference && (!lostStamp || difference->detail("cause") != nullptr))
        raise(*difference, picture, true);
    else if (finding.fault && (finding.fault->kind == FaultKind::FrameTorn || !flagged))
        raise(*finding.fault, picture, difference.has_value());
    else if (lostStamp && !flagged)
        raise(missingStamp(finding.frame), picture, difference.has_value());
    else if (flagged && !explained)
        raise(corruptedFault(finding.frame), picture, false);

    if (pictures_)
        watchPicture(finding.frame, picture);
    watchTimes(finding, arrival, times);
}

std::span<const StampRun> FrameChecker::readStamps(const ConstFrameView& picture)
{
    if (!stampReader_)
        return {};
    if (stampLog_)
        stampReader_->setStampedWidth(stampLog_->width());
    const auto runs = stampReader_->read(picture, stampsAreDue_);
    const auto& stamp = stampReader_->geometry();
    if (!runs.empty() && (stamp->isMoved() || stamp->topBar > 0) &&
        !std::exchange(hasStampPlace_, true)) {
        movedStamps_ = describeMove(*stamp);
        if (!movedStamps_.empty())
            addWarning(name_, movedStamps_);
    }
    if (stamp && stamp->isMirrored && !std::exchange(hasMirroredStamp_, true)) {
        const unsigned halo =
            std::max(stamp->isScaled() || !settings_.isExact() ? kStampHalo : 0, settings_.border);
        const unsigned x = (picture.width - std::min(stamp->width() + halo, picture.width)) / 2 * 2;
        const Rectangle area{x, 0, picture.width - x, picture.height};
        golden_->leaveOutStamp(area);
        if (pictures_)
            pictures_->leaveOutStamp(area);
    }
    return runs;
}

void FrameChecker::watchPicture(uint64_t frame, const ConstFrameView& picture)
{
    const auto stamp = stampIn(picture);
    const unsigned first = stamp && !stamp->isMirrored
                               ? std::min(roundUp(stamp->width() + kStampHalo, 2), picture.width)
                               : 0;
    if (const auto fault = pictures_->watch(frame, picture, first))
        raise(*fault, picture, false);
}

void FrameChecker::watchTimes(const StampFinding& finding, StampLog::Clock::time_point arrival,
                              const FrameTimes& times)
{
    if (const auto fault = timing_ ? timing_->watch(finding.frame, times) : std::nullopt)
        raise(*fault);

    std::optional<Nanoseconds> latency;
    if (stampLog_) {
        const auto stamped =
            finding.isNew ? stampLog_->timeOf(finding.frame % kStampNumbers) : std::nullopt;
        if (stamped && *stamped <= arrival)
            latency = arrival - *stamped;
    } else if (settings_.maxLatencyMs > 0 && times.arrival && times.timestamp) {
        latencyIsByTimestamps_ = true;
        latency = std::max(*times.arrival - *times.timestamp, Nanoseconds::zero());
    }
    if (!latency)
        return;
    latency_.add(*latency);
    if (const auto fault = latencyFault(finding.frame, *latency, settings_.maxLatencyMs))
        raise(*fault);
}

/// A framestamp says where it goes on after each flush. Across a link, nothing else tells of one.
void FrameChecker::followStampNotes()
{
    if (stampNotes_.empty())
        return;
    const auto notes = std::exchange(stampNotes_, {});
    const auto note = ledger_.stamps() ? notes.find(ledger_.stamps()->log) : notes.end();
    if (note == notes.end())
        return;
    if (!sequenceIsNew_)
        resynchronize();
    notedStamp_ = note->second;
}

/// The number that the video starts with, since the start or a flush, if anything says.
std::optional<uint64_t> FrameChecker::firstFrame() const
{
    if (settings_.expectedFrames > 0 && !wasFlushed_)
        return 0;
    if (notedStamp_)
        return notedStamp_;
    // A branch that joined later was never sent the first frames.
    if (const auto& stamps = ledger_.stamps(); stamps && stamps->since >= readySince_)
        return stamps->first;
    return wasFlushed_ || ledger_.origin().isHardware ? std::nullopt : golden_->first();
}

bool FrameChecker::warmsUp(std::span<const StampRun> runs)
{
    if (!sequenceIsNew_)
        return false;
    const std::optional<uint64_t> first = firstFrame();
    const auto numbered =
        std::ranges::find_if(runs, [](auto& run) { return run.number.has_value(); });
    const auto stamp = numbered != runs.end() ? numbered->number : std::nullopt;
    if (warmUp_.takes(stamp, first, ledger_.origin().isHardware && !ledger_.stamps()))
        return true;
    sequenceIsNew_ = false;
    if (first)
        sequence_.expect(judgedFrames_ == 0 ? warmUp_.firstDue(*first) : *first);
    return false;
}

StampFinding FrameChecker::placeFrame(std::span<const StampRun> runs)
{
    // Until stamps are due, a frame without one is no fault, so it must not excuse a missing frame.
    if (runs.empty() && !stampsAreDue_)
        return {framesByCount() - 1};
    StampFinding finding = judgeStamps(runs, sequence_);
    if (finding.isNumbered) {
        stampsAreDue_ = true;
        if (!highestStamp_ && !stampLog_)
            stampLog_ = StampLog::find(ledger_.stamps() ? ledger_.stamps()->log : stampLogId_);
        if (finding.frame > highestStamp_) {
            highestStamp_ = finding.frame;
            framesAtHighest_ = report_.frames;
        }
    }
    return finding;
}

/// Where it should have a stamp.
std::optional<StampGeometry> FrameChecker::stampIn(const ConstFrameView& picture) const
{
    if (!stampsAreDue_)
        return std::nullopt;
    return stampReader_->geometry().value_or(
        StampGeometry{static_cast<float>(stampWidth(picture.width)) / kStampCells});
}

/// Without stamps, it also finds which frame this is.
std::optional<Fault> FrameChecker::judgePixels(StampFinding& finding, const ConstFrameView& picture)
{
    Golden::Frame frame{.number = finding.frame,
                        .picture = picture,
                        .checksum = bytes_ ? bytes_->checksum(picture) : 0,
                        .stamp = stampIn(picture),
                        .hasWholeStamp = finding.isNumbered && !finding.fault,
                        .isGuessed = stampsAreDue_ && !finding.isNumbered};
    if (!stampsAreDue_ && judgedFrames_ == 0) {
        if (settings_.warmUpFrames > 0)
            shift_ = golden_->shiftOf(frame, settings_.warmUpFrames);
        frame.number += shift_.nearest;
        if (const auto reach = golden_->reach())
            aligner_.emplace(frame.number, *reach, [this](const Fault& fault) { raise(fault); });
    }
    if (checksums_)
        checksums_->add(frame.number, frame.checksum);
    if (finding.fault && finding.fault->kind == FaultKind::FrameTorn)
        return std::nullopt;
    if (aligner_ && !stampsAreDue_)
        finding.frame = frame.number = golden_->place(frame, *aligner_);
    return golden_->judge(frame);
}

/// How far the video has got, with the frames that were lost on the way.
uint64_t FrameChecker::framesPassed() const
{
    if (highestStamp_)
        return *highestStamp_ + 1;
    return aligner_ && !stampsAreDue_ ? aligner_->due() : framesByCount();
}

std::optional<Ending> FrameChecker::dueEnding() const
{
    if (settings_.maxFaults > 0) {
        uint64_t faults = report_.faultCount();
        if (faultsMissingSince_ && StampLog::Clock::now() > *faultsMissingSince_ + kFaultDelay) {
            for (const Fault& fault : missingFaults(Ending::MostFaults))
                faults += fault.count();
        }
        if (faults >= settings_.maxFaults)
            return Ending::MostFaults;
    }
    const uint64_t expected = settings_.expectedFrames;
    if (expected == 0 || !ledger_.origin().isEndless)
        return std::nullopt;
    const bool hasAll = (highestStamp_ || !stampsAreDue_) && framesPassed() >= expected;
    // If the last frame is lost, hardware falls silent or shows the one before for ever.
    const bool isStuck = report_.frames >= expected + settings_.warmUpFrames &&
                         report_.frames >= framesAtHighest_ + SequenceTracker::kPatience;
    return hasAll || isStuck || starved_ ? std::optional(Ending::Unwanted) : std::nullopt;
}

/// A reference or a list shows whether the picture is in its place.
void FrameChecker::judgeBox()
{
    if (stampReader_ && stampReader_->isBoxInDoubt() && settings_.reference.empty() &&
        settings_.expectedChecksums.empty())
        raise(unprovenBox(*stampReader_->geometry()));
}

void FrameChecker::judgeLength(Ending ending)
{
    if (judgedFrames_ == 0) {
        report_.error = report_.frames == 0 ? "No frames arrived."
                                            : "No frames arrived after those of warm-up-frames.";
        return;
    }
    const uint64_t expected = settings_.expectedFrames;
    const bool mustBeWhole = ending != Ending::Duration && !wasFlushed_;
    // Without stamps, frames that were lost in the warm-up may leave no trace.
    const uint64_t traceless = highestStamp_ ? 0 : shift_.greatest - shift_.nearest;
    if (const uint64_t most = framesPassed() + traceless; aligner_)
        aligner_->finish(expected > 0 ? most < expected
                                      : mustBeWhole && !golden_->shortfall(most).empty());
    const uint64_t frames = framesPassed();
    uint64_t covered = frames + traceless;
    if (highestStamp_) {
        uint64_t end = expected;
        if (const auto& stamps = ledger_.stamps(); ending == Ending::Whole && !sequenceIsNew_ &&
                                                   ledger_.stampsHaveEnded() &&
                                                   stamps->end > stamps->first)
            end = std::max(end, sequence_.unwrap((stamps->end - 1) % kStampNumbers) + 1);
        covered = std::max(covered, sequence_.finish(end));
    } else if (const uint64_t known =
                   traceless +
                   std::max(frames, framesByCount() + report_.count(FaultKind::FrameDropped));
               known < expected) {
        raise({.kind = FaultKind::FrameDropped,
               .expected = expected,
               .observed = frames,
               .message = fmt::format("Of {} expected, {} came. Stamps would tell which.",
                                      counted(expected, "frame"), frames),
               .details = {{"count", static_cast<int64_t>(expected - known)}}});
    }

    golden_->checkLikeness(std::max(frames, expected));
    if (expected > 0 && frames > expected)
        report_.error = fmt::format("The video runs to {} frames, but expected-frames is {}.",
                                    frames, expected);
    if (expected == 0 && mustBeWhole && report_.count(FaultKind::FrameDropped) == 0)
        report_.error = golden_->shortfall(covered);
    if (settings_.maxLatencyMs > 0 && !latency_.summary() && report_.error.empty())
        report_.error = "max-latency-ms could not be checked. It needs a framestamp in this "
                        "process, or a live source.";
    if (timing_ && !timing_->summary() && report_.error.empty())
        report_.error = "max-jitter-ms could not be checked, since too few frames came.";
}

void FrameChecker::finish(Ending ending)
{
    if (ended_)
        return;
    recordingErrors([&] {
        for (const Fault& fault : missingFaults(ending))
            report_.add(fault);
        if (unexplained_ && report_.faultCount() == 0)
            report_.add(*unexplained_);
        const bool isTrueEnd = ending != Ending::Stopped && ending != Ending::MostFaults;
        if (isTrueEnd) {
            judgeBox();
            judgeLength(ending);
        }
        settleSequence();
        report_.complete = ending != Ending::Stopped;
        sumUp(report_);
        if (checksums_ && isTrueEnd && report_.error.empty() && !ledger_.isCut())
            checksumsMark_ = checksums_->commit();
        writeFinalReport();
    });
    ended_ = true;
    checksums_.reset();
}

void FrameChecker::abandon(const std::string& error)
{
    if (std::exchange(ended_, true))
        return;
    settleSequence();
    checksums_.reset();
    sumUp(report_);
    report_.error = error;
    try {
        writeFinalReport();
    } catch (const Error& another) {
        if (another.what() != error)
            reporter_.warn(another.what());
    }
}

void FrameChecker::settleSequence()
{
    sequence_.restart();
    if (aligner_)
        aligner_->finish(false);
}

void FrameChecker::raise(const Fault& fault)
{
    report_.add(named(fault));
    reporter_.fault(fault);
}

/// With pictures for the page. If the frame `wasCompared`, they include any reference's.
void FrameChecker::raise(Fault fault, const ConstFrameView& picture, bool wasCompared)
{
    if (const auto finder = cycleFinder_.lock())
        finder->locate(fault, arrived_);
    addPictures(fault, picture, wasCompared);
    raise(fault);
}

void FrameChecker::addPictures(const Fault& fault, const ConstFrameView& picture, bool wasCompared)
{
    if (!settings_.html.empty() && report_.gallery.wants(fault)) {
        const PixelJudge* judge = wasCompared ? golden_->pixelJudge() : nullptr;
        report_.gallery.add(fault, picture, judge != nullptr ? &judge->expected() : nullptr,
                            {.tolerance = settings_.tolerance,
                             .firstPixel = judge != nullptr ? judge->leftOut() : 0,
                             .colorimetry = colorimetry_,
                             .ignored = judge != nullptr ? std::span(judge->ignored())
                                                         : std::span<const Rectangle>()});
    }
}

Fault FrameChecker::named(Fault fault) const
{
    fault.stream = name_;
    return fault;
}

Report FrameChecker::reportSoFar() const
{
    Report report = report_;
    for (const Fault& fault : missingFaults(Ending::Stopped))
        report.add(fault);
    const auto foreseen = [&](const Fault& fault) { report.add(named(fault)); };
    sequence_.foresee(foreseen);
    if (aligner_)
        aligner_->foresee(foreseen);
    sumUp(report);
    return report;
}

void FrameChecker::sumUp(Report& report) const
{
    report.checks = {.stamps = stampsAreDue_,
                     .reference = !settings_.reference.empty(),
                     .checksums = !settings_.expectedChecksums.empty(),
                     .count = settings_.expectedFrames > 0,
                     .warmUpFrames = report.frames - std::min(judgedFrames_, report.frames),
                     .uncomparedColumns = golden_ ? golden_->uncomparedColumns() : 0,
                     .thresholds = settings_.hasThreshold(),
                     .regions = settings_.hasRegions(),
                     .frozen = settings_.maxFrozen > 0,
                     .black = settings_.maxBlack > 0,
                     .timing = settings_.maxJitterMs > 0,
                     .latency = settings_.maxLatencyMs > 0,
                     .latencyIsByTimestamps = latencyIsByTimestamps_,
                     .movedStamps = movedStamps_};
    if (golden_ && golden_->pixelJudge() != nullptr)
        report.quality = golden_->pixelJudge()->quality();
    if (timing_)
        report.timing = timing_->summary();
    report.latency = latency_.summary();
    report.sortByFrame();
    if (std::string objection = ledger_.objection(report.complete); !objection.empty())
        report.error = std::move(objection);
}

void FrameChecker::writeFinalReport()
{
    if (reportFile_)
        reportFile_->finish(report_);
}

} // namespace axv
