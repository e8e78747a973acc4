#include "fpga/pattern/stamp.h"

#include <cstring>

#include "fpga/base/error.h"

namespace axv {

namespace {

constexpr uint64_t kGuard = 0b10;
constexpr unsigned kNumberShift = 18;
constexpr uint16_t kNeutralChroma = 0x8000;

/// CRC-16/IBM-3740 of the number as three bytes, the highest first.
uint64_t checkOf(uint32_t number)
{
    uint32_t crc = 0xffff;
    for (int bit = 23; bit >= 0; --bit) {
        const bool feeds = ((crc >> 15 ^ number >> bit) & 1) != 0;
        crc = (crc << 1 ^ (feeds ? 0x1021 : 0)) & 0xffff;
    }
    return crc;
}

unsigned checkedStampWidth(const VideoFormat& format)
{
    if (format.width < kLeastStampedWidth)
        throw Error(ErrorKind::Format, "A stamp needs a picture {} pixels wide, and this has {}.",
                    kLeastStampedWidth, format.width);
    return stampWidth(format.width);
}

bool isLimited(const VideoFormat& format)
{
    const ColorRange range = format.colorimetry.range;
    return range == ColorRange::Limited ||
           (range == ColorRange::Unknown && isYuv(format.pixels->layout.family));
}

} // namespace

uint64_t stampWord(uint64_t frame)
{
    const auto number = static_cast<uint32_t>(frame % kStampNumbers);
    return kGuard << (kStampCells - 2) | uint64_t{number} << kNumberShift | checkOf(number) << 2 |
           kGuard;
}

std::optional<uint32_t> stampNumber(uint64_t word)
{
    const auto number = static_cast<uint32_t>((word >> kNumberShift) % kStampNumbers);
    return stampWord(number) == word ? std::optional(number) : std::nullopt;
}

StampWriter::StampWriter(const VideoFormat& format)
    : width_(checkedStampWidth(format)), black_(isLimited(format) ? 16 << 8 : 0),
      white_(isLimited(format) ? 235 << 8 : 0xffff),
      samples_(planarLayout(format.pixels->layout.family, 16), width_,
               format.pixels->layout.bandLines()),
      band_(format.pixels->layout, width_, format.pixels->layout.bandLines()),
      repacker_(*samples_.view().layout, format.pixels->layout, width_),
      masks_(rowMasks(format.pixels->layout, width_))
{
    for (const RowLayout& row : format.pixels->layout.rows) {
        if (row.line == 0)
            wholeBytes_.push_back(row.rowBytes(width_ - width_ % row.groupPixels));
    }
}

void StampWriter::drawBand(uint64_t word)
{
    const FrameView samples = samples_.view();
    const Layout& layout = *samples.layout;
    const unsigned cell = width_ / kStampCells;
    for (const RowLayout& row : layout.rows) {
        auto* out = reinterpret_cast<uint16_t*>(samples.row(row.plane, row.line));
        if (isYuv(layout.family) && row.plane > 0) {
            std::fill_n(out, width_ / row.groupPixels, kNeutralChroma);
            continue;
        }
        for (unsigned bit = kStampCells; bit-- > 0;)
            out = std::fill_n(out, cell, (word >> bit & 1) != 0 ? white_ : black_);
    }
    repacker_.repack(samples, band_.view());
}

void StampWriter::draw(uint64_t frame, const FrameView& picture)
{
    drawBand(stampWord(frame));
    const FrameView band = band_.view();
    for (unsigned plane = 0; plane < masks_.size(); ++plane) {
        const uint8_t* stamp = band.row(plane, 0);
        const std::vector<uint8_t>& mask = masks_[plane].samples;
        const size_t whole = wholeBytes_[plane];
        const size_t bytes = mask.size();
        const ptrdiff_t stride = picture.strides[plane];
        const unsigned rows = picture.layout->rowCount(plane, picture.height);
        for (unsigned index = 0; index < rows; ++index) {
            uint8_t* row = picture.row(plane, index);
            prefetchRowStart(row, stride, bytes);
            std::memcpy(row, stamp, whole);
            for (size_t i = whole; i < bytes; ++i)
                row[i] = static_cast<uint8_t>((row[i] & ~mask[i]) | stamp[i]);
        }
    }
}

} // namespace axv
