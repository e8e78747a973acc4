#include "fpga/check/pixel_judge.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/check/diagnosis.h"

namespace axv {

namespace {

/// Coding and rounding stay above this.
constexpr double kUnlikePsnr = 20;

Fault faultOf(uint64_t frame, const Difference& difference, const Quality& quality)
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
            quality.greatestError, quality.psnr(), difference.pixel, difference.component,
            difference.observed, difference.expected),
        .details = {{"pixel", int64_t{difference.pixel}},
                    {"component", std::string(difference.component)},
                    {"differing-pixels", static_cast<int64_t>(difference.pixels)},
                    {"greatest-error", int64_t{quality.greatestError}},
                    {"psnr", std::round(quality.psnr() * 100) / 100}}};
}

void explain(Fault& fault, const Diagnosis& diagnosis)
{
    fault.message = diagnosis.message + " " + fault.message;
    fault.details.emplace_back("cause", diagnosis.cause);
    fault.details.insert(fault.details.end(), diagnosis.details.begin(), diagnosis.details.end());
}

} // namespace

PixelJudge::Tools::Tools(const VideoFormat& video, const Regions& regions)
    : bytes(video.pixels->layout, video.width),
      stamps(video.pixels->layout, video.width, video.bufferHeight()), format(video),
      ignored(regions.within(video.width, video.bufferHeight())),
      meter(video.pixels->layout, video.width, video.bufferHeight(), ignored)
{
}

PixelJudge::PixelJudge(const CheckSettings& settings)
    : settings_(settings), regions_(settings), reference_(settings.reference, settings.decoders),
      wantsSsim_(settings.minSsim > 0 || !settings.html.empty())
{
}

void PixelJudge::setFormat(const VideoFormat& format, const RawFrameLayout& layout)
{
    reference_.setFormat(format, layout);
    tools_.emplace(format, regions_);
}

void PixelJudge::leaveOutStamp(const Rectangle& area)
{
    Tools& tools = *tools_;
    tools.ignored.push_back(area);
    tools.meter.ignore(area);
    uncomparedColumns_ = std::max(uncomparedColumns_, area.width);
}

unsigned PixelJudge::firstPixelOf(uint64_t frame, StampGeometry stamp)
{
    if (stamp.isMirrored)
        return 0;
    stampIsMoved_ = stamp.isMoved() || stamp.topBar > 0;
    const auto runs = tools_->stamps.read(expected_);
    const auto isOfFrame = [frame](const StampRun& run) {
        return run.number == frame % kStampNumbers;
    };
    // framestamp cannot tell that a letterboxed reference has stamps, and may texture its own.
    if (std::any_of(runs.begin(), runs.end(), isOfFrame) &&
        (stamp.topBar == 0 || tools_->stamps.geometry()->topBar == 0))
        return 0;
    // A window filter that spoils a border spreads the stamp as far.
    const unsigned halo =
        std::max(stamp.isScaled() || !isExact() ? kStampHalo : 0, settings_.border);
    const unsigned first = roundUp(stamp.width() + halo, 2);
    if (first >= expected_.width)
        throw Error(ErrorKind::Format,
                    "The stamp covers all {} pixels of a line, so nothing is left to compare with "
                    "the reference {}. Use a reference with the same stamps.",
                    expected_.width, reference_.name());
    return first;
}

bool PixelJudge::passes(const Quality& quality) const
{
    const bool isClose = quality.greatestError <= settings_.tolerance ||
                         (settings_.tolerance == 0 && settings_.hasThreshold());
    return isClose && shortfallOf(quality).empty();
}

/// Empty if it reaches the thresholds.
std::string PixelJudge::shortfallOf(const Quality& quality) const
{
    std::string text;
    if (settings_.minPsnr > 0 && quality.psnr() < settings_.minPsnr)
        text += fmt::format("The PSNR is {:.2f} dB, and min-psnr is {}. ", quality.psnr(),
                            settings_.minPsnr);
    if (settings_.minSsim > 0 && quality.ssim < settings_.minSsim)
        text += fmt::format("The SSIM is {:.4f}, and min-ssim is {}. ", quality.ssim.value_or(0),
                            settings_.minSsim);
    return text;
}

Quality PixelJudge::identical() const
{
    return {.ssim = wantsSsim_ ? std::optional(1.0) : std::nullopt};
}

Quality PixelJudge::measure(const ConstFrameView& picture)
{
    QualityMeter& meter = tools_->meter;
    meter.startAt(leftOut_);
    if (isExact() && tools_->bytes.areEqual(expected_, picture, leftOut_))
        return identical();
    if (settings_.minSsim > 0 && !meter.hasWindows())
        throw Error(ErrorKind::Settings,
                    "min-ssim needs 8x8 samples of each colour to compare, and there are fewer.");
    return meter.measure(expected_, picture, wantsSsim_);
}

Quality PixelJudge::measureBesideStamp(uint64_t frame, const ConstFrameView& picture,
                                       StampGeometry stamp)
{
    // While the reference has the stamps, a frame that matches spares the reading of them.
    if (std::exchange(leftOut_, 0) > 0 || settings_.hasThreshold() || judgedFrames_ == 1) {
        if (isExact() && tools_->bytes.areEqual(expected_, picture))
            return identical();
        leftOut_ = firstPixelOf(frame, stamp);
        return measure(picture);
    }
    const Quality whole = measure(picture);
    leftOut_ = passes(whole) ? 0 : firstPixelOf(frame, stamp);
    return leftOut_ > 0 ? measure(picture) : whole;
}

std::optional<Fault> PixelJudge::judge(uint64_t frame, const ConstFrameView& picture,
                                       const std::optional<StampGeometry>& stamp)
{
    const std::optional<Measured> fitted = std::exchange(fitted_, std::nullopt);
    const bool isFitted = fitted && fitted->frame == frame && !stamp;
    if (!isFitted)
        expected_ = reference_.frame(frame);
    ++judgedFrames_;
    leftOut_ = stamp ? leftOut_ : 0;
    const Quality quality = isFitted ? fitted->quality
                            : stamp  ? measureBesideStamp(frame, picture, *stamp)
                                     : measure(picture);
    log_.add(frame, quality);
    return passes(quality) ? std::nullopt : std::optional(describe(frame, picture, quality));
}

Aligner::Fit PixelJudge::fit(uint64_t frame, const ConstFrameView& picture)
{
    fitted_.reset();
    expected_ = reference_.frame(frame);
    leftOut_ = 0;
    if (!isExact()) {
        const Quality& quality = fitted_.emplace(Measured{frame, measure(picture)}).quality;
        return {passes(quality), quality.meanSquaredError};
    }
    tools_->meter.startAt(0);
    const bool matches = tools_->ignored.empty() ? tools_->bytes.areEqual(expected_, picture)
                                                 : !tools_->meter.differ(expected_, picture, 0);
    if (matches)
        fitted_ = {frame, identical()};
    return Aligner::Fit::exact(matches);
}

std::optional<Fault> PixelJudge::judgeStamp(uint64_t frame, const ConstFrameView& picture)
{
    std::optional<DrawnStamp>& stamp = tools_->drawnStamp;
    DrawnStamp::Finding finding;
    if (leftOut_ > 0 && !stampIsMoved_ && isExact() && picture.width >= kLeastStampedWidth) {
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
    const Quality quality = measure(picture);
    return passes(quality) ? std::nullopt : std::optional(describe(frame, picture, quality));
}

bool PixelJudge::findsNoLikeness() const
{
    return differingFrames_ == judgedFrames_ &&
           2 * unlikeFrames_ > std::min(judgedFrames_, kDiagnosedFrames);
}

/// For a frame that does not pass.
Fault PixelJudge::describe(uint64_t frame, const ConstFrameView& picture, const Quality& quality)
{
    Tools& tools = *tools_;
    if (!tools.observed) {
        tools.expected.emplace(*picture.layout, picture.width, picture.height);
        tools.observed.emplace(*picture.layout, picture.width, picture.height);
    }
    tools.expected->load(expected_);
    tools.observed->load(picture);
    copyRectangles(tools.ignored, *tools.expected, *tools.observed);
    const unsigned tolerance =
        quality.greatestError > settings_.tolerance ? settings_.tolerance : 0;
    const PicturePair pair{*tools.expected, *tools.observed, tolerance,
                           leftOut_,        &tools.format,   tools.ignored};

    Fault fault = faultOf(frame, findDifference(pair), quality);
    fault.message.insert(0, shortfallOf(quality));
    if (quality.ssim)
        fault.details.emplace_back("ssim", std::round(*quality.ssim * 1e6) / 1e6);
    if (++differingFrames_ <= kDiagnosedFrames) {
        if (const auto diagnosis = diagnose(pair, expected_, picture))
            explain(fault, *diagnosis);
        else if (quality.psnr() < kUnlikePsnr)
            ++unlikeFrames_;
    }
    if (differingFrames_ == 1 && !diffImage_.empty()) {
        writeDiffImage(diffImage_, pair);
        fault.message += fmt::format(" See {}.", quote(diffImage_));
        fault.details.emplace_back("diff-image", diffImage_);
    }
    return fault;
}

} // namespace axv
