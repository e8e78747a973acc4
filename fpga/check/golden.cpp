#include "fpga/check/golden.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/check/hypothesis_tester.h"

namespace axv {

namespace {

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
        pixels_.emplace(settings.reference, settings.tolerance);
    if (!settings.expectedChecksums.empty())
        list_.emplace(settings.expectedChecksums);
}

void Golden::setFormat(const VideoFormat& format, const RawFrameLayout& layout)
{
    if (pixels_)
        pixels_->setFormat(format, layout);
    shape_ = shapeOf(format);
}

std::optional<uint64_t> Golden::referenceFrames() const
{
    return pixels_ ? pixels_->reference().frames() : std::nullopt;
}

std::optional<Fault> Golden::judge(const Frame& frame)
{
    // A frame that has lost its stamp fails anyway, and a guess at its number proves nothing.
    std::optional<Fault> fault;
    if (pixels_ && (!frame.isGuessed || frame.number < referenceFrames().value_or(UINT64_MAX))) {
        fault = pixels_->judge(frame.number, frame.picture, frame.stamp);
        if (!fault && frame.hasWholeStamp)
            fault = pixels_->judgeStamp(frame.number, frame.picture);
    }
    if (list_ && !frame.isGuessed) {
        const uint32_t expected = list_->checksumOf(frame.number, shape_);
        if (!fault && expected != frame.checksum)
            fault = wrongChecksum(frame.number, expected, frame.checksum);
    }
    return fault;
}

bool Golden::isFrame(uint64_t number, const Frame& frame)
{
    if (list_)
        return list_->has(number) && list_->checksumOf(number, shape_) == frame.checksum;
    return number < referenceFrames() && pixels_->matches(number, frame.picture);
}

Golden::Shift Golden::shiftOf(const Frame& frame, uint64_t reach)
{
    constexpr uint64_t kFarthest = 1000;
    const auto steps = static_cast<int>(2 * std::min({reach, frame.number, kFarthest}));
    std::optional<Shift> found;
    for (int step = 0; step <= steps && first(); ++step) {
        const int64_t shift = outwards(step);
        if (isFrame(frame.number + shift, frame))
            found = found ? Shift{found->nearest, std::max(found->greatest, shift)}
                          : Shift{shift, shift};
    }
    return found.value_or(Shift{0, static_cast<int64_t>(reach)});
}

std::optional<uint64_t> Golden::first() const
{
    if (referenceFrames())
        return 0;
    return list_ ? std::optional(list_->firstFrame()) : std::nullopt;
}

std::string Golden::shortfall(uint64_t frames) const
{
    const auto say = [frames](const std::string& name, uint64_t length) {
        return fmt::format("The video ended after {}, but {} has {}. Set expected-frames={} if "
                           "that is all there should be.",
                           counted(frames, "frame"), name, length, frames);
    };
    if (referenceFrames() > frames)
        return say("the reference " + pixels_->reference().name(), *referenceFrames());
    if (list_ && list_->lastFrame() >= frames)
        return say("the checksum list " + list_->name(), list_->lastFrame() + 1);
    return {};
}

void Golden::checkLikeness(uint64_t frames) const
{
    if (referenceFrames() > frames && pixels_->findsNoLikeness())
        throw Error(
            ErrorKind::Format,
            "The reference {} seems to be of another size or format: no frame is like it, and it "
            "is as long as {} of {}, while the video has {}.",
            pixels_->reference().name(), counted(*referenceFrames(), "frame"), shape_, frames);
}

} // namespace axv
