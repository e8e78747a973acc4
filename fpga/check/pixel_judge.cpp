#include "fpga/check/pixel_judge.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/check/diagnosis.h"

namespace axv {

namespace {

/// How far past a stamp scaling or JPEG smears it.
constexpr unsigned kStampHalo = 8;
/// Coding and rounding stay above this.
constexpr double kUnlikePsnr = 20;

Fault faultOf(uint64_t frame, const Difference& difference)
{
    return {
        .kind = FaultKind::PixelsDiffer,
        .frame = frame,
        .line = difference.line,
        .expected = difference.expected,
        .observed = difference.observed,
        .message = fmt::format(
            "{} from the reference by up to {} (PSNR {:.1f} dB). The first is pixel {}, "
            "where {} is {} instead of {}.",
            counted(difference.pixels, "pixel") + (difference.pixels == 1 ? " differs" : " differ"),
            difference.greatestError, difference.psnr, difference.pixel, difference.component,
            difference.observed, difference.expected),
        .details = {{"pixel", int64_t{difference.pixel}},
                    {"component", std::string(difference.component)},
                    {"differing-pixels", static_cast<int64_t>(difference.pixels)},
                    {"greatest-error", int64_t{difference.greatestError}},
                    {"psnr", std::round(difference.psnr * 100) / 100}}};
}

void explain(Fault& fault, const Diagnosis& diagnosis)
{
    fault.message = diagnosis.message + " " + fault.message;
    fault.details.push_back({"cause", diagnosis.cause});
    fault.details.insert(fault.details.end(), diagnosis.details.begin(), diagnosis.details.end());
}

} // namespace

PixelJudge::Tools::Tools(const VideoFormat& format)
    : bytes(format.pixels->layout, format.width),
      stamps(format.pixels->layout, format.width, format.bufferHeight())
{
    if (format.width >= kLeastStampedWidth)
        drawnStamp.emplace(format);
}

PixelJudge::PixelJudge(const std::string& reference, unsigned tolerance, std::string diffImage)
    : reference_(reference), tolerance_(tolerance), diffImage_(std::move(diffImage))
{
}

void PixelJudge::setFormat(const VideoFormat& format, const RawFrameLayout& layout)
{
    if (tolerance_ >= lowBits(format.pixels->layout.depth()))
        throw Error(ErrorKind::Settings, "With a tolerance of {}, any {} picture would pass.",
                    tolerance_, format.pixels->name);
    reference_.setFormat(format, layout);
    tools_.emplace(format);
}

unsigned PixelJudge::firstPixelOf(uint64_t frame, const ConstFrameView& expected,
                                  StampGeometry stamp)
{
    const auto runs = tools_->stamps.read(expected);
    const auto isOfFrame = [frame](const StampRun& run) {
        return run.number == frame % kStampNumbers;
    };
    if (std::any_of(runs.begin(), runs.end(), isOfFrame))
        return 0;
    const unsigned halo = stamp.isScaled() || tolerance_ > 0 ? kStampHalo : 0;
    const unsigned first = roundUp(stamp.width() + halo, 2);
    if (first >= expected.width)
        throw Error(ErrorKind::Format,
                    "The stamp covers all {} pixels of a line, so nothing is left to compare with "
                    "the reference {}. Use a reference with the same stamps.",
                    expected.width, reference_.name());
    return first;
}

std::optional<Fault> PixelJudge::judge(uint64_t frame, const ConstFrameView& picture,
                                       const std::optional<StampGeometry>& stamp)
{
    Tools& tools = *tools_;
    const ConstFrameView expected = reference_.frame(frame);
    leftStampOut_ = false;
    ++judgedFrames_;
    if (tools.bytes.areClose(expected, picture, tolerance_))
        return std::nullopt;
    const unsigned firstPixel = stamp ? firstPixelOf(frame, expected, *stamp) : 0;
    leftStampOut_ = firstPixel > 0;
    if (leftStampOut_ && tools.bytes.areClose(expected, picture, tolerance_, firstPixel))
        return std::nullopt;
    return compare(frame, expected, picture, firstPixel);
}

std::optional<Fault> PixelJudge::judgeStamp(uint64_t frame, const ConstFrameView& picture)
{
    std::optional<DrawnStamp>& stamp = tools_->drawnStamp;
    if (!leftStampOut_ || tolerance_ > 0 || !stamp || !stamp->isDamagedIn(picture, frame))
        return std::nullopt;
    const FrameBuffer mended = stamp->mend(picture, frame);
    return compare(frame, mended.view(), picture, 0);
}

bool PixelJudge::findsNoLikeness() const
{
    return differingFrames_ == judgedFrames_ &&
           2 * unlikeFrames_ > std::min(judgedFrames_, kDiagnosedFrames);
}

std::optional<Fault> PixelJudge::compare(uint64_t frame, const ConstFrameView& expected,
                                         const ConstFrameView& picture, unsigned firstPixel)
{
    Tools& tools = *tools_;

    if (!tools.observed) {
        tools.expected.emplace(*picture.layout, picture.width, picture.height);
        tools.observed.emplace(*picture.layout, picture.width, picture.height);
    }
    tools.expected->load(expected);
    tools.observed->load(picture);
    const PicturePair pair{*tools.expected, *tools.observed, tolerance_, firstPixel};
    const auto difference = measureDifference(pair);
    if (!difference)
        return std::nullopt;

    Fault fault = faultOf(frame, *difference);
    if (++differingFrames_ <= kDiagnosedFrames) {
        auto diagnosis = diagnoseSamples(pair);
        if (diagnosis || (diagnosis = diagnoseAddressing(pair, expected, picture)))
            explain(fault, *diagnosis);
        else if (difference->psnr < kUnlikePsnr)
            ++unlikeFrames_;
    }
    if (differingFrames_ == 1 && !diffImage_.empty()) {
        writeDiffImage(diffImage_, pair);
        fault.message += fmt::format(" See {}.", quote(diffImage_));
        fault.details.push_back({"diff-image", diffImage_});
    }
    return fault;
}

} // namespace axv
