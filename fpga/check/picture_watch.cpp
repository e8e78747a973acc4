#include "fpga/check/picture_watch.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/check/picture_bytes.h"

namespace axv {

FreezeDetector::FreezeDetector(const VideoFormat& format, std::vector<Rectangle> ignored,
                               unsigned tolerance)
    : meter_(format.pixels->layout, format.width, format.bufferHeight(), std::move(ignored)),
      tolerance_(tolerance), previous_(format.pixels->layout, format.width, format.bufferHeight())
{
}

bool FreezeDetector::isFrozen(const ConstFrameView& picture, unsigned firstPixel)
{
    constexpr unsigned kLines = 2;
    constexpr unsigned kPeriod = 16;
    meter_.startAt(firstPixel);
    const FrameView previous = previous_.view();
    if (kept_ != Kept::Nothing && meter_.differ(previous, picture, tolerance_, kLines, kPeriod)) {
        for (unsigned y = 0; y < picture.height; y += kPeriod)
            copyPicture(linesOf(picture, y, kLines), linesOf(previous, y, kLines));
        kept_ = Kept::SomeLines;
        return false;
    }
    // The first frame to stand still can be told only by those lines. One frame is within any
    // limit.
    const bool isSame = kept_ == Kept::SomeLines ||
                        (kept_ == Kept::All && !meter_.differ(previous, picture, tolerance_));
    if (kept_ != Kept::All || !isSame || tolerance_ > 0)
        copyPicture(picture, previous);
    kept_ = Kept::All;
    return isSame;
}

BlackDetector::BlackDetector(const VideoFormat& format, const std::vector<Rectangle>& ignored)
    : isLimited_(format.colorimetry.range == ColorRange::Unknown
                     ? isYuv(format.pixels->layout.family)
                     : format.colorimetry.range == ColorRange::Limited)
{
    constexpr size_t kProbes = 2048;
    // Steps of the plastic ratio cover an area evenly, and fall in with no grid.
    constexpr uint32_t kAcross = 3242174889;
    constexpr uint32_t kDown = 2447445414;
    const uint64_t height = format.bufferHeight();
    for (uint32_t step = 0; probes_.size() < kProbes && step < 4 * height * format.width; ++step) {
        const auto x = static_cast<unsigned>(uint64_t{step * kAcross} * format.width >> 32);
        const auto y = static_cast<unsigned>(uint64_t{step * kDown} * height >> 32);
        if (std::ranges::none_of(ignored,
                                 [x, y](const Rectangle& each) { return each.contains(x, y); }))
            addProbes(format.pixels->layout, x, y);
    }
}

void BlackDetector::addProbes(const Layout& layout, unsigned x, unsigned y)
{
    const Component last = layout.family == ColorFamily::Rgb ? Component::B : Component::Y;
    for (const RowLayout& row : layout.rows) {
        for (const Sample& sample : row.samples) {
            if (row.line != 0 || sample.component > last || sample.x != x % row.groupPixels)
                continue;
            const uint8_t bits = std::min<uint8_t>(sample.bits, 8);
            const uint32_t offset = sample.offset + sample.bits - bits;
            probes_.push_back({x, y, x / row.groupPixels * row.groupBytes + offset / 8,
                               static_cast<uint8_t>(row.plane), static_cast<uint8_t>(offset % 8),
                               bits});
        }
    }
}

bool BlackDetector::isBlack(const ConstFrameView& picture, unsigned firstPixel) const
{
    // In 8-bit steps. Full range allows for a sensor's pedestal, or for limited black passed as
    // full.
    const unsigned ceiling = isLimited_ ? 40 : 32;
    const size_t highestMean = isLimited_ ? 26 : 20;
    constexpr size_t kSamplesForEachBright = 100;

    size_t samples = 0;
    size_t total = 0;
    size_t bright = 0;
    for (const Probe& probe : probes_) {
        if (probe.x < firstPixel)
            continue;
        const uint8_t* at = picture.row(probe.plane, probe.row) + probe.byte;
        const unsigned word = at[0] | (probe.shift + probe.bits > 8 ? unsigned{at[1]} << 8 : 0);
        const unsigned level = (word >> probe.shift & lowBits(probe.bits)) << (8 - probe.bits);
        ++samples;
        total += level;
        if (level > ceiling && ++bright * kSamplesForEachBright > probes_.size())
            return false;
    }
    if (samples == 0)
        throw Error(ErrorKind::Settings, "The stamp leaves nothing of the picture for max-black.");
    return bright * kSamplesForEachBright <= samples && total <= highestMean * samples;
}

bool PictureWatch::Run::passesLimit(bool goesOn, uint64_t frame)
{
    first = frames == 0 ? frame : first;
    frames = goesOn ? frames + 1 : 0;
    return frames == uint64_t{limit} + 1;
}

Fault PictureWatch::Run::fault(FaultKind kind, const char* what, const char* advice) const
{
    return {.kind = kind,
            .frame = first,
            .expected = limit,
            .observed = frames,
            .message = fmt::format("From here, the picture is {} for more than {}. {}", what,
                                   counted(limit, "frame"), advice)};
}

PictureWatch::PictureWatch(const CheckSettings& settings)
    : regions_(settings),
      tolerance_(settings.tolerance), frozen_{settings.maxFrozen}, black_{settings.maxBlack}
{
}

void PictureWatch::setFormat(const VideoFormat& format)
{
    format_ = format;
    ignored_ = regions_.within(format.width, format.bufferHeight());
    makeDetectors();
}

void PictureWatch::leaveOutStamp(const Rectangle& area)
{
    ignored_.push_back(area);
    makeDetectors();
}

void PictureWatch::makeDetectors()
{
    if (frozen_.limit > 0)
        freezes_[0].emplace(format_, ignored_, tolerance_);
    if (frozen_.limit > 0 && format_.scan == Scan::Alternate)
        freezes_[1].emplace(format_, ignored_, tolerance_);
    if (black_.limit > 0)
        blackness_.emplace(format_, ignored_);
}

std::optional<Fault> PictureWatch::watch(uint64_t frame, const ConstFrameView& picture,
                                         unsigned firstPixel)
{
    const bool isBlack = blackness_ && blackness_->isBlack(picture, firstPixel);
    turn_ = format_.scan == Scan::Alternate ? 1 - turn_ : 0;
    std::optional<FreezeDetector>& freeze = freezes_[turn_];
    // Black has its own limit, where one is set.
    const bool isFrozen = freeze && freeze->isFrozen(picture, firstPixel) && !isBlack;
    const bool isLongFrozen = frozen_.passesLimit(isFrozen, frame);
    if (black_.passesLimit(isBlack, frame))
        return black_.fault(FaultKind::FrameBlack, "black",
                            "The source may have no signal, or a core may be held in reset.");
    if (isLongFrozen)
        return frozen_.fault(FaultKind::FrameFrozen, "the same as the one before",
                             "A writer may have stopped, while a reader shows its last frame.");
    return std::nullopt;
}

} // namespace axv
