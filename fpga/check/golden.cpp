#include "fpga/check/golden.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/check/hypothesis_tester.h"

namespace axv {

namespace {

/// The most frames from its place that a frame is ever looked for.
constexpr uint64_t kFarthest = 1000;

Fault wrongChecksum(uint64_t frame, uint32_t expected, uint32_t observed)
{
    return {.kind = FaultKind::PixelsDiffer,
            .frame = frame,
            .expected = expected,
            .observed = observed,
            .message = fmt::format("The CRC-32 is {:08x} instead of {:08x}. Compare with a "
                                   "reference to learn where and why.",
                                   observed, expected)};
}

} // namespace

Golden::Golden(const CheckSettings& settings)
{
    if (!settings.reference.empty())
        pixels_.emplace(settings);
    if (!settings.expectedChecksums.empty())
        list_.emplace(settings.expectedChecksums);
}

void Golden::setFormat(const VideoFormat& format, const RawFrameLayout& layout)
{
    if (pixels_)
        pixels_->setFormat(format, layout);
    shape_ = shapeOf(format);
    frameBytes_ = RawFrameLayout::tight(format).bytes;
}

void Golden::moveTo(uint64_t number)
{
    if (footage() != nullptr)
        footage()->forgetBefore(number - std::min(number, Aligner::kBehind));
}

std::optional<Fault> Golden::judge(const Frame& frame)
{
    // A frame that has lost its stamp fails anyway, and a guess at its number proves nothing.
    std::optional<Fault> fault;
    if (frame.stamp)
        moveTo(frame.number);
    if (pixels_ && (!frame.isGuessed || pixels_->reference().has(frame.number))) {
        fault = pixels_->judge(frame.number, frame.picture, frame.stamp);
        if (!fault && frame.hasWholeStamp)
            fault = pixels_->judgeStamp(frame.number, frame.picture);
    }
    if (list_ && !frame.isGuessed) {
        const uint32_t expected = list_->checksumOf(frame.number, shape_, frameBytes_);
        if (!fault && expected != frame.checksum)
            fault = wrongChecksum(frame.number, expected, frame.checksum);
    }
    return fault;
}

std::optional<Aligner::Fit> Golden::fit(uint64_t number, const Frame& frame)
{
    if (list_) {
        if (!list_->has(number))
            return std::nullopt;
        return Aligner::Fit::exact(list_->checksumOf(number, shape_, frameBytes_) ==
                                   frame.checksum);
    }
    if (!pixels_->reference().has(number))
        return std::nullopt;
    return pixels_->fit(number, frame.picture);
}

std::optional<uint64_t> Golden::reach() const
{
    if (list_)
        return kFarthest;
    return footage() != nullptr ? std::optional(footage()->reach()) : std::nullopt;
}

uint64_t Golden::place(const Frame& frame, Aligner& aligner)
{
    moveTo(aligner.due());
    return aligner.place([this, &frame](uint64_t number) { return fit(number, frame); });
}

Golden::Shift Golden::shiftOf(const Frame& frame, uint64_t reach)
{
    const auto steps = static_cast<int>(2 * std::min({reach, frame.number, kFarthest}));
    std::optional<Shift> found;
    Aligner::Fit best;
    for (int step = 0; step <= steps && first(); ++step) {
        const int64_t shift = outwards(step);
        const auto its = fit(frame.number + shift, frame);
        if (!its || !its->passes)
            continue;
        if (!found || its->isClearlyCloserThan(best)) {
            found = {shift, shift};
            best = *its;
        } else if (!best.isClearlyCloserThan(*its)) {
            found->greatest = std::max(found->greatest, shift);
        }
    }
    return found.value_or(Shift{0, static_cast<int64_t>(reach)});
}

std::optional<uint64_t> Golden::first() const
{
    if (footage() != nullptr)
        return 0;
    return list_ ? std::optional(list_->firstFrame()) : std::nullopt;
}

std::string Golden::shortfall(uint64_t frames)
{
    const auto say = [frames](const std::string& name, std::optional<uint64_t> length) {
        return fmt::format("The video ended after {}, but {} has {}. Set expected-frames={} if "
                           "that is all there should be.",
                           counted(frames, "frame"), name,
                           length ? std::to_string(*length) : "more", frames);
    };
    if (footage() != nullptr && footage()->has(frames))
        return say("the reference " + pixels_->reference().name(), footage()->length());
    if (list_ && list_->lastFrame() >= frames)
        return say("the checksum list " + list_->name(), list_->lastFrame() + 1);
    return {};
}

void Golden::checkLikeness(uint64_t frames) const
{
    if (pixels_ && pixels_->reference().isRaw() && footage()->has(frames) &&
        pixels_->findsNoLikeness())
        throw Error(
            ErrorKind::Format,
            "The reference {} seems to be of another size or format: no frame is like it, and it "
            "is as long as {} of {}, while the video has {}.",
            pixels_->reference().name(), counted(footage()->length().value_or(0), "frame"), shape_,
            frames);
}

} // namespace axv
