#include "fpga/check/pixel_judge.h"

#include <algorithm>
#include <cmath>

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

PixelJudge::Tools::Tools(const VideoFormat& video)
    : bytes(video.pixels->layout, video.width),
      stamps(video.pixels->layout, video.width, video.bufferHeight()), format(video)
{
}

PixelJudge::PixelJudge(const std::string& reference, unsigned tolerance)
    : reference_(reference), tolerance_(tolerance)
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
    expected_ = reference_.frame(frame);
    leftOut_ = 0;
    ++judgedFrames_;
    if (tools.bytes.areClose(expected_, picture, tolerance_))
        return std::nullopt;
    leftOut_ = stamp ? firstPixelOf(frame, expected_, *stamp) : 0;
    if (leftOut_ > 0 && tools.bytes.areClose(expected_, picture, tolerance_, leftOut_))
        return std::nullopt;
    return compare(frame, expected_, picture, leftOut_);
}

bool PixelJudge::matches(uint64_t frame, const ConstFrameView& picture)
{
    const ConstFrameView expected = reference_.frame(frame);
    return tools_->bytes.areClose(expected, picture, tolerance_) ||
           (tolerance_ > 0 &&
            !measureDifference({SamplePlanes(expected), SamplePlanes(picture), tolerance_}));
}

std::optional<Fault> PixelJudge::judgeStamp(uint64_t frame, const ConstFrameView& picture)
{
    std::optional<DrawnStamp>& stamp = tools_->drawnStamp;
    DrawnStamp::Finding finding;
    if (leftOut_ > 0 && tolerance_ == 0 && picture.width >= kLeastStampedWidth) {
        if (!stamp)
            stamp.emplace(tools_->format);
        finding = stamp->examine(picture, expected_, frame);
    }
    // A plain stamp that is whole proves little: it is grey, and the same on every line.
    if (finding.style != StampStyle::Textured)
        uncomparedColumns_ = std::max(uncomparedColumns_, leftOut_);
    if (!finding.isDamaged)
        return std::nullopt;
    expected_ = tools_->mended.emplace(stamp->mend(picture, frame, *finding.style)).view();
    leftOut_ = 0;
    return compare(frame, expected_, picture, 0);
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
    const PicturePair pair{*tools.expected, *tools.observed, tolerance_, firstPixel, &tools.format};
    const auto difference = measureDifference(pair);
    if (!difference)
        return std::nullopt;

    Fault fault = faultOf(frame, *difference);
    if (++differingFrames_ <= kDiagnosedFrames) {
        if (const auto diagnosis = diagnose(pair, expected, picture))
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
