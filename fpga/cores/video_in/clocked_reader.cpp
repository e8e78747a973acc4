#include "fpga/cores/video_in/clocked_reader.h"

#include <algorithm>
#include <utility>

#include "fpga/base/limits.h"
#include "fpga/stream/nearest_mode.h"

namespace axv {

namespace {

/// A clean raster is measured by its third whole picture. This leaves room for a bad one.
constexpr size_t kMostHeldPictures = 6;
constexpr uint64_t kMostHeldBytes = limits::kFrameBytes / 2;

bool isInterlaced(const VideoHints& video)
{
    return video.scan.value_or(Scan::Progressive) != Scan::Progressive;
}

std::optional<unsigned> asSide(uint64_t pixels)
{
    if (pixels == 0 || pixels > limits::kSidePixels)
        return std::nullopt;
    return static_cast<unsigned>(pixels);
}

} // namespace

ClockedReader::ClockedReader(StreamSource& clocked, unsigned pixelsPerClock,
                             const VideoInSettings& settings)
    : clocked_(clocked), pixelsPerClock_(pixelsPerClock), videoIn_(settings, *this, *this, this),
      given_(std::make_shared<const StreamDescription>())
{
}

Flow ClockedReader::next(StreamEvent& event, Timeout timeout)
{
    while (!line_ && (holding_ || queue_.empty())) {
        const Flow flow = clocked_.next(event, timeout);
        if (flow == Flow::Ok)
            take(event);
        else if (flow == Flow::End && holding_)
            release();
        else
            return flow;
    }
    event = line_ ? StreamEvent(*std::exchange(line_, std::nullopt)) : queue_.pop();
    return Flow::Ok;
}

std::string ClockedReader::whySilent() const
{
    return held_.empty() ? clocked_.whySilent()
                         : "The clocked video stopped before its timing could be measured.";
}

SeenTiming ClockedReader::seenTiming() const
{
    return survey_.timing().scaled(pixelsPerClock(), 1);
}

unsigned ClockedReader::pixelsPerClock() const
{
    return pixelsPerClock_ != 0 ? pixelsPerClock_ : std::max(given_->bus.pixelsPerClock, 1U);
}

void ClockedReader::take(const StreamEvent& event)
{
    if (const auto* describe = std::get_if<Describe>(&event)) {
        if (*describe->description == *given_)
            return;
        static_cast<void>(videoIn_.put(FrameEnd{}));
        if (!held_.empty() || described_)
            endWindow(End::How::Closed);
        given_ = describe->description;
        holding_ = true;
    } else if (const auto* start = std::get_if<FrameStart>(&event)) {
        fieldsAreLabelled_ = start->field.has_value();
    } else if (const auto* run = std::get_if<ClockedRun>(&event)) {
        // A recording may begin on a frame's first pixel. Whether it did is settled on release.
        if ((run->signals & kDataEnable) != 0 && !std::exchange(sawActiveVideo_, true))
            videoIn_.armSof();
    }
    static_cast<void>(videoIn_.put(event));

    if (const auto* end = std::get_if<End>(&event)) {
        endWindow(end->how);
    } else if (std::holds_alternative<Gap>(event) || std::holds_alternative<Silence>(event)) {
        if (std::holds_alternative<Silence>(event) && meter_.timing())
            fault({.kind = FaultKind::LockLost, .message = "The video clock stopped."});
        endWindow(End::How::Cut);
    } else if (holding_ && knowsEnough()) {
        release();
    }
}

void ClockedReader::endWindow(End::How how)
{
    if (how != End::How::Cut && (how != End::How::Window || meter_.pictureHasEnded()))
        meter_.closeLoop();
    noteTiming();
    if (holding_)
        release();
    survey_.gap();
    firstFrame_ += meter_.pictures();
    meter_ = {};
    sawActiveVideo_ = false;
}

void ClockedReader::sense(const ClockedRun& run)
{
    const uint64_t pictures = meter_.pictures();
    if (!timing_)
        survey_.add(run.clocks, run.signals);
    if (const auto found = meter_.add(run.clocks, run.signals))
        fault(*found);
    if (meter_.pictures() != pictures)
        noteTiming();
}

void ClockedReader::noteTiming()
{
    if (meter_.timing())
        timing_ = inPixels(*meter_.timing(), pixelsPerClock());
}

void ClockedReader::fault(const Fault& fault)
{
    Fault numbered = fault;
    numbered.frame.reset();
    if (meter_.pictures() > 0)
        numbered.frame = firstFrame_ + meter_.pictures() - 1;
    static_cast<void>(put(numbered));
}

Flow ClockedReader::put(const StreamEvent& event)
{
    if (std::holds_alternative<Describe>(event))
        return Flow::Ok; // release() has a fuller one.
    if (const auto* run = std::get_if<Run>(&event)) {
        notePicture(*run);
        if (!holding_ && queue_.empty()) {
            line_ = *run;
            return Flow::Ok;
        }
    }
    if (std::holds_alternative<FrameEnd>(event) && !held_.empty())
        held_.back().ended = true;
    heldBytes_ += holding_ ? sizeof(event) : 0;
    queue_.push(event);
    return Flow::Ok;
}

void ClockedReader::notePicture(const Run& run)
{
    if (run.startsFrame()) {
        holding_ |= meter_.pictures() == 0 || (needsMeasuring() && !meter_.timing());
        if (holding_)
            held_.push_back({.number = meter_.pictures(), .firstLineBeats = run.beats});
    }
    if (held_.empty())
        return;
    ++held_.back().rows;
    heldBytes_ += run.data.size();
}

bool ClockedReader::needsMeasuring() const
{
    const VideoHints& video = given_->video;
    return !video.width || !video.height || !video.scan ||
           (isInterlaced(video) && !fieldsAreLabelled_);
}

bool ClockedReader::knowsEnough() const
{
    if (held_.size() > kMostHeldPictures || heldBytes_ > kMostHeldBytes ||
        (!held_.empty() && held_.back().rows > limits::kSidePixels))
        return true;
    const bool leadIsOpen = held_.size() == 1 && held_[0].number == 0;
    return !leadIsOpen && (!needsMeasuring() || meter_.timing());
}

VideoHints ClockedReader::measuredHints() const
{
    const auto& timing = meter_.timing();
    if (timing)
        return {.width = asSide(uint64_t{timing->width} * pixelsPerClock()),
                .height = asSide(timing->height),
                .scan = timing->interlaced ? Scan::Interleaved : Scan::Progressive};

    // Too short or too ragged for a timing: go by the first whole picture, if there is one.
    const auto whole = std::find_if(held_.begin(), held_.end(), [](const Picture& picture) {
        return picture.number > 0 && picture.ended;
    });
    VideoHints hints;
    hints.width =
        asSide(uint64_t{pixelsPerClock()} *
               (whole != held_.end() ? whole->firstLineBeats : meter_.line().active.value_or(0)));
    if (described_ && (!hints.width || hints.width == described_->video.width))
        hints = {.width = described_->video.width,
                 .height = described_->video.height,
                 .scan = described_->video.scan};
    if (!hints.height && whole != held_.end())
        hints.height = asSide(uint64_t{whole->rows} * (isInterlaced(given_->video) ? 2 : 1));
    if (!hints.height && leadFillsAMode())
        hints.height = held_.front().rows;
    return hints;
}

/// A simulation starts on a picture, and often stops before it has had a second.
bool ClockedReader::leadFillsAMode() const
{
    if (held_.empty() || held_.front().number != 0 || !held_.front().ended)
        return false;
    const auto near = nearestMode(seenTiming());
    const auto fills = [&](const Mode& mode) {
        return !mode.timing.interlaced && mode.timing.width == near->mode->timing.width &&
               mode.timing.htotal() == near->mode->timing.htotal() &&
               mode.timing.height == held_.front().rows;
    };
    return near && std::any_of(standardModes().begin(), standardModes().end(), fills);
}

/// Such sizes come of a glitch or a swapped wire, unless the stream itself gives them.
void ClockedReader::judgeGeometry(const VideoHints& measured)
{
    const bool isOneLine = !given_->video.height && measured.height == 1;
    const bool isOnePixel = !given_->video.width && measured.width == 1;
    if ((!isOneLine && !isOnePixel) || meter_.pictures() < 2 || std::exchange(isAbsurd_, true))
        return;
    queue_.push(Fault{
        .kind = FaultKind::Raster,
        .message = isOneLine ? "Vsync pulses on every line, so each frame has one line. Look for a "
                               "glitch on vsync, or for hsync and vsync exchanged."
                             : "Data enable is high for one clock at a time, so each line has one "
                               "pixel. It may be a pixel valid, which needs a line valid too."});
}

void ClockedReader::release()
{
    StreamDescription description = *given_;
    description.bus.protocol = Protocol::Xilinx;
    if (pixelsPerClock_ != 0)
        description.bus.pixelsPerClock = pixelsPerClock_;
    const VideoHints measured = measuredHints();
    description.video = description.video.orElse(measured);

    EventQueue held = std::exchange(queue_, {});
    if (!described_ || *described_ != description) {
        described_ = std::make_shared<const StreamDescription>(description);
        queue_.push(Describe{described_});
    }
    judgeGeometry(measured);
    replay(held, description.video);
    holding_ = false;
    heldBytes_ = 0;
    held_.clear();
}

bool ClockedReader::leadIsWhole(const VideoHints& video) const
{
    const Picture& lead = held_.front();
    return video.width && video.height &&
           lead.firstLineBeats == ceilDiv(*video.width, pixelsPerClock()) &&
           lead.rows == *video.height / (isInterlaced(video) ? 2 : 1);
}

std::optional<Field> ClockedReader::fieldOf(const Picture& picture, const VideoHints& video) const
{
    const auto latest = meter_.field();
    if (!latest || fieldsAreLabelled_)
        return std::nullopt;
    const Field first = video.firstField.value_or(Field::Top);
    return (*latest + meter_.pictures() - picture.number) % 2 == 0 ? first : opposite(first);
}

void ClockedReader::replay(EventQueue& held, const VideoHints& video)
{
    const bool hasLead = !held_.empty() && held_.front().number == 0;
    const bool leadIsFrame = hasLead && leadIsWhole(video);
    firstFrame_ += leadIsFrame ? 1 : 0;

    std::optional<FrameStart> start;
    size_t pictures = 0;
    for (; !held.empty(); held.pop()) {
        StreamEvent& event = held.front();
        if (const auto* next = std::get_if<FrameStart>(&event)) {
            start = *next;
            continue;
        }
        auto* run = std::get_if<Run>(&event);
        const bool startsPicture = run != nullptr && run->startsFrame();
        pictures += startsPicture ? 1 : 0;
        if (hasLead && !leadIsFrame && pictures == 1) {
            // Part of a frame is dropped, unless it is all that the capture has to show.
            start.reset();
            if (std::holds_alternative<FrameEnd>(event) || (run != nullptr && held_.size() > 1))
                continue;
            if (run != nullptr)
                run->user = 0;
        } else if (startsPicture) {
            if (const auto field = fieldOf(held_[pictures - 1], video)) {
                start = start.value_or(FrameStart{});
                start->field = field;
            }
            if (start)
                queue_.push(*std::exchange(start, std::nullopt));
        }
        auto* fault = std::get_if<Fault>(&event);
        if (leadIsFrame && fault != nullptr && fault->stream.empty())
            fault->frame = fault->frame ? *fault->frame + 1 : firstFrame_ - 1;
        queue_.push(event);
    }
}

} // namespace axv
