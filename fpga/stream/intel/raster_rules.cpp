#include "fpga/stream/intel/raster_rules.h"

#include <utility>

#include <fmt/core.h>

#include "fpga/stream/intel/control_plane.h"
#include "fpga/stream/intel/field_order.h"

namespace axv::intel {

namespace {

/// One lost end of line only makes a line too long.
constexpr unsigned kMostPulsesInLine = 2;

Fault raster(const char* message)
{
    return {.kind = FaultKind::Raster, .message = message};
}

} // namespace

RasterRules::RasterRules(std::optional<Scan> scan)
{
    if (scan)
        describedAsInterlaced_ = *scan != Scan::Progressive;
}

std::optional<Fault> RasterRules::take(uint8_t control, size_t pixels)
{
    if ((control & kStartOfFrame) != 0)
        startFrame();
    if (last_)
        judgeEdges(control);
    if (x_)
        *x_ += pixels;
    if ((control & kEndOfLine) != 0)
        endLine();
    last_ = control;
    return std::exchange(fault_, std::nullopt);
}

void RasterRules::judgeEdges(uint8_t control)
{
    const uint8_t changed = control ^ *last_;
    if ((changed & kBlankTiming) != 0 && (control & kStartOfFrame) == 0)
        broke(raster("The sync mode bit changed within a frame. Sync timing and blank timing "
                     "exclude each other."));
    if ((control & *last_ & kActive) != 0 &&
        (changed & (kHorizontal | kVertical | kSecondField)) != 0)
        broke(raster("A sync, blank or field bit changed while data enable was high. They may "
                     "move only in the blanking."));
    if ((changed & control & kHorizontal) != 0 && ++pulsesInLine_ == kMostPulsesInLine + 1)
        broke({.kind = FaultKind::NoEol,
               .message = "Lines of the raster go by without an end-of-line bit. It belongs on the "
                          "last pixel of each, blanking included, with TLAST on that beat."});

    pictureIsDue_ |= (changed & kVertical) != 0;
    if ((changed & control & kActive) != 0 && std::exchange(pictureIsDue_, false))
        startPicture((control & kSecondField) != 0);
}

void RasterRules::startFrame()
{
    const bool midLine = last_ && (*last_ & kEndOfLine) == 0;
    if (midLine && pulsesInLine_ <= kMostPulsesInLine)
        broke(raster("The start-of-frame bit came in the middle of a line. It belongs on the "
                     "pixel after an end of line."));
    if (++startsSincePicture_ == 2 && pictures_ > 0)
        broke(raster("The start-of-frame bit came twice with no picture starting between. It "
                     "belongs on the first pixel of each raster only."));
    // Another mode may start here.
    linePixels_.reset();
    x_ = midLine ? std::nullopt : std::optional<uint64_t>(0);
}

void RasterRules::startPicture(bool secondField)
{
    if (std::exchange(startsSincePicture_, 0) == 0 && !secondField && pictures_ > 0 &&
        !(describedAsInterlaced_.value_or(alternates_) && lastWasSecond_ == false))
        broke({.kind = FaultKind::NoSof,
               .message = "A raster had no start-of-frame bit. It belongs on the first pixel of "
                          "each, blanking included, with TUSER[0] on that beat."});
    judgeFieldOrder(secondField);
    ++pictures_;
}

void RasterRules::judgeFieldOrder(bool secondField)
{
    const bool repeated = std::exchange(lastWasSecond_, secondField) == secondField;
    if (secondField && describedAsInterlaced_ == false) {
        broke({.kind = FaultKind::FieldOrder,
               .message = "The field bit marks an F1 field, but the stream is described as "
                          "progressive, which ties that bit low."});
    } else if (repeated && (secondField || describedAsInterlaced_.value_or(alternates_))) {
        broke(outOfTurn(secondField ? Field::Bottom : Field::Top));
    }
    alternates_ = secondField || (alternates_ && !repeated);
}

void RasterRules::endLine()
{
    const auto pixels = std::exchange(x_, 0);
    if (std::exchange(pulsesInLine_, 0) > kMostPulsesInLine || !pixels)
        return;
    // If two lines agree against the first, it was the first that was wrong.
    if (std::exchange(lastLinePixels_, pixels) == pixels || !linePixels_)
        linePixels_ = pixels;
    if (pixels != linePixels_)
        broke({.kind = FaultKind::Raster,
               .expected = linePixels_,
               .observed = pixels,
               .message = fmt::format("The end-of-line bit came after {} pixels instead of {}. "
                                      "Every line of a raster must be alike.",
                                      *pixels, *linePixels_)});
}

void RasterRules::broke(Fault fault)
{
    if (!fault_)
        fault_ = std::move(fault);
}

} // namespace axv::intel
