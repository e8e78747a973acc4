#include "fpga/backend/rtl/cross_check.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/check/difference.h"
#include "fpga/check/picture_bytes.h"

namespace axv {

namespace {

constexpr double kStressStall = 0.3;
/// How far one run may be ahead of the other. Sockets alone hold many tiny frames.
constexpr uint64_t kLeadPixels = uint64_t{32} << 20;
constexpr uint64_t kLeastLeadFrames = 8;
constexpr uint64_t kMostLeadFrames = 4096;

constexpr std::string_view kSecondRun =
    "In a second run, under stalls and with frames back to back";

bool hasSize(const ConstFrameView& picture, unsigned width, unsigned height)
{
    return picture.width == width && picture.height == height;
}

Fault differenceOf(uint64_t frame, const ConstFrameView& first, const ConstFrameView& second)
{
    const SamplePlanes expected(first);
    const SamplePlanes observed(second);
    const Difference found = findDifference({expected, observed});
    return {.frame = frame,
            .line = found.line,
            .expected = found.expected,
            .observed = found.observed,
            .message = fmt::format(
                "{}, {} different. The first is pixel {}, where {} is {} instead "
                "of {}. Look for logic that ignores TVALID or TREADY, or that "
                "needs a gap between frames.",
                kSecondRun, counted(found.pixels, "pixel") + (found.pixels == 1 ? " is" : " are"),
                found.pixel, found.component, found.observed, found.expected),
            .details = {{"pixel", int64_t{found.pixel}},
                        {"component", std::string(found.component)},
                        {"differing-pixels", static_cast<int64_t>(found.pixels)}}};
}

} // namespace

RtlRequest underStress(RtlRequest request, const Binding& binding)
{
    // A side that cannot wait forbids stalls on the other: a right core would overflow or run dry.
    const bool inputWaits = binding.input.name.empty() || binding.input.canWait;
    request.stallInput = binding.output.takesGaps ? kStressStall : 0;
    request.stallOutput = inputWaits ? kStressStall : 0;
    request.stall = std::min(request.stallInput, request.stallOutput); // Of the memory.
    request.backToBack = true;
    ++request.seed;
    request.crossCheck = false;
    request.isRerun = true;
    return request;
}

CrossCheck::CrossCheck(RtlRun& first, RtlRun& second, const Opener& open,
                       const ElementServices& services)
    : first_(first), second_(second), waiter_(services.waiter), reporter_(services.reporter),
      isGenerator_(first.binding().input.name.empty()), source_(open({secondWaiter_, *this})),
      thread_([this] { readSecond(); })
{
}

CrossCheck::~CrossCheck()
{
    stop();
    thread_.join();
}

void CrossCheck::stop()
{
    isOver_ = true;
    secondWaiter_.interrupt();
    const std::lock_guard lock(mutex_);
    isStopping_ = true;
    changed_.notify_all();
}

void CrossCheck::configure(const VideoFormat& format)
{
    const std::lock_guard lock(mutex_);
    format_ = format;
    changed_.notify_all();
}

void CrossCheck::fault(const Fault& fault)
{
    const std::lock_guard lock(mutex_);
    if (std::ranges::find(faults_, fault.kind, &Fault::kind) == faults_.end())
        faults_.push_back(fault);
}

void CrossCheck::readSecond() noexcept
{
    std::string error;
    try {
        while (readFrame())
            news_.raise();
    } catch (const std::exception& cause) {
        error = cause.what();
    }
    // Or the input would wait for it.
    second_.simulator().stop();
    const std::lock_guard lock(mutex_);
    error_ = std::move(error);
    secondHasEnded_ = true;
    news_.raise();
}

std::optional<VideoFormat> CrossCheck::awaitFormat()
{
    std::unique_lock lock(mutex_);
    // A filter's two runs are held together by their input, and a generator's only by this.
    changed_.wait(lock, [this] {
        return isStopping_ || (format_ && (!isGenerator_ || seconds_.size() < 2));
    });
    return isStopping_ ? std::nullopt : format_;
}

bool CrossCheck::readFrame()
{
    if (source_->awaitFrame() != Flow::Ok)
        return false;
    std::optional<VideoFormat> format = awaitFormat();
    if (!format)
        return false;
    if (const auto offer = source_->offer()) {
        format->width = offer->video.width.value_or(format->width);
        format->height = offer->video.height.value_or(format->height);
    }
    if (std::exchange(secondFormat_, *format) != *format || source_->needsFormat())
        source_->configure(*format);

    auto pixels = bufferLike(format->pixels->layout, format->width, format->bufferHeight());
    std::optional<FrameInfo> info;
    if (source_->read(pixels->view(), info) != Flow::Ok)
        return false;
    const std::lock_guard lock(mutex_);
    if (info)
        seconds_.push_back({info->index, std::move(pixels), second_.tracer()->latestPicture(),
                            std::exchange(faults_, {})});
    return true;
}

std::unique_ptr<FrameBuffer> CrossCheck::bufferLike(const Layout& layout, unsigned width,
                                                    unsigned height)
{
    const std::lock_guard lock(mutex_);
    while (!spare_.empty()) {
        std::unique_ptr<FrameBuffer> buffer = std::move(spare_.back());
        spare_.pop_back();
        if (hasSize(buffer->view(), width, height) && *buffer->view().layout == layout)
            return buffer;
    }
    return std::make_unique<FrameBuffer>(layout, width, height);
}

Flow CrossCheck::awaitSecond(const std::function<bool()>& isEnough)
{
    for (;;) {
        news_.clear();
        judge();
        if (isOver_ || isEnough())
            return Flow::Ok;
        if (const Flow flow = waiter_.waitFor(news_.fd(), POLLIN, {}); flow != Flow::Ok)
            return flow;
    }
}

void CrossCheck::take(const ConstFrameView& picture, uint64_t index)
{
    if (isOver_)
        return;
    firsts_.push_back({index, bufferLike(*picture.layout, picture.width, picture.height)});
    copyPicture(picture, firsts_.back().pixels->view());
    // Any frame may be a generator's last. A filter's second run may need the next to finish it.
    static_cast<void>(awaitSecond([this] { return !isGenerator_ || firsts_.empty(); }));

    const uint64_t lead = std::clamp(kLeadPixels / (uint64_t{picture.width} * picture.height),
                                     kLeastLeadFrames, kMostLeadFrames);
    if (firsts_.size() > lead && !isOver_) {
        stop();
        report({.frame = firsts_.front().index,
                .message = fmt::format("{}, this frame and the {} after it did not come out.",
                                       kSecondRun, lead)});
    }
}

Flow CrossCheck::finish()
{
    if (isGenerator_)
        return Flow::Ok;
    firstHasEnded_ = true;
    std::unique_lock lock(mutex_);
    const bool hadFrames = format_.has_value();
    lock.unlock();
    // Without a frame the first run has a fault of its own, and there is nothing to compare.
    if (!hadFrames)
        stop();
    return awaitSecond([] { return false; });
}

void CrossCheck::judge()
{
    std::unique_lock lock(mutex_);
    while (!isOver_ && !firsts_.empty() && !seconds_.empty()) {
        const uint64_t index = std::min(firsts_.front().index, seconds_.front().index);
        const auto takeFrom = [index](std::deque<Frame>& frames) {
            Frame frame{.index = index};
            if (frames.front().index == index) {
                frame = std::move(frames.front());
                frames.pop_front();
            } else {
                frame.faults = std::move(frames.front().faults);
            }
            return frame;
        };
        Frame first = takeFrom(firsts_);
        Frame second = takeFrom(seconds_);
        changed_.notify_all();
        lock.unlock();
        // What only the first run lacks, its own faults have told of.
        if (first.pixels)
            judgeFrame(first, second);
        lock.lock();
        for (Frame* frame : {&first, &second}) {
            if (frame->pixels)
                spare_.push_back(std::move(frame->pixels));
        }
    }
    const bool hasNoMore = secondHasEnded_ && (firstHasEnded_ || !firsts_.empty());
    const bool hasSurplus = (firstHasEnded_ && !seconds_.empty());
    lock.unlock();
    if (!isOver_ && (hasNoMore || hasSurplus))
        judgeEnd();
}

void CrossCheck::judgeFrame(const Frame& first, const Frame& second)
{
    ++compared_;
    const ConstFrameView expected = first.pixels->view();
    if (!second.pixels || !hasSize(second.pixels->view(), expected.width, expected.height)) {
        if (!reportNewFault(second.faults))
            report({.frame = first.index,
                    .message = fmt::format("{}, this frame {}.", kSecondRun,
                                           second.pixels ? "has another size" : "is lost")});
        return;
    }
    const ConstFrameView observed = second.pixels->view();
    // Downstream may have chosen another format between the two.
    if (*observed.layout != *expected.layout ||
        PictureBytes(*expected.layout, expected.width).areEqual(expected, observed)) {
        reportNewFault(second.faults);
        return;
    }
    Fault fault = differenceOf(first.index, expected, observed);
    second_.tracer()->locateIn(fault, second.picture);
    if (const auto cause = std::ranges::find_if(
            second.faults, [this](const Fault& each) { return !first_.gate().hasHad(each.kind); });
        cause != second.faults.end())
        fault.message += " That run also had " + toString(*cause);
    report(std::move(fault));
}

void CrossCheck::judgeEnd()
{
    stop();
    std::unique_lock lock(mutex_);
    const std::vector<Fault> faults = faults_;
    const std::string error = error_;
    const bool hasSurplus = !seconds_.empty();
    lock.unlock();

    // What ended the run comes last, and says the most.
    if (!hasSurplus && reportNewFault({faults.rbegin(), faults.rend()}))
        return;
    if (!error.empty() && !hasSurplus)
        report({.message = fmt::format("{}, the simulation failed. {}", kSecondRun, error)});
    else if (!firsts_.empty())
        report({.frame = firsts_.front().index,
                .message = fmt::format("{}, only {} came out. The design loses frames, or keeps "
                                       "them back.",
                                       kSecondRun, counted(compared_, "frame"))});
    else if (hasSurplus)
        report({.message = fmt::format("{}, more than the first run's {} came out.", kSecondRun,
                                       counted(compared_, "frame"))});
}

/// A kind that the first run has too does not depend on timing.
bool CrossCheck::reportNewFault(const std::vector<Fault>& faults)
{
    const auto found = std::ranges::find_if(
        faults, [this](const Fault& each) { return !first_.gate().hasHad(each.kind); });
    if (found == faults.end())
        return false;
    Fault fault = *found;
    fault.message = fmt::format("{}, there was {}", kSecondRun, toString(*found));
    fault.details.emplace_back("cause", std::string(nameIn(kFaultKindNames, found->kind)));
    report(std::move(fault));
    return true;
}

void CrossCheck::report(Fault fault)
{
    fault.kind = FaultKind::TimingDependent;
    second_.tracer()->showFault(fault);
    reporter_.fault(fault);
}

} // namespace axv
