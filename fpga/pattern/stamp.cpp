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

unsigned linesToDraw(const VideoFormat& format, StampStyle style)
{
    constexpr unsigned kTextureLines = 30;
    return style == StampStyle::Plain ? format.pixels->layout.bandLines() : kTextureLines;
}

/// Twelve bits that look random: up to 16 steps of 8-bit video.
unsigned grainAt(unsigned plane, unsigned x, unsigned y)
{
    uint32_t mix = ((plane * 64 + y) * 128 + x + 1) * 0x9e3779b1U;
    mix = (mix ^ mix >> 15) * 0x85ebca6bU;
    return mix >> 20;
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

StampWriter::StampWriter(const VideoFormat& format, StampStyle style)
    : style_(style), width_(checkedStampWidth(format)), black_(isLimited(format) ? 16 << 8 : 0),
      white_(isLimited(format) ? 235 << 8 : 0xffff),
      samples_(planarLayout(format.pixels->layout.family, 16), width_, linesToDraw(format, style)),
      band_(format.pixels->layout, width_, linesToDraw(format, style)),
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
    if (style_ == StampStyle::Textured)
        addTexture();
    repacker_.repack(samples, band_.view());
}

/// Fills every line from the plain first one, which therefore comes last.
void StampWriter::addTexture()
{
    const FrameView samples = samples_.view();
    const Layout& layout = *samples.layout;
    const unsigned textured = width_ / kStampCells * kTexturedCells;
    for (const RowLayout& row : layout.rows) {
        if (row.line != 0)
            continue;
        const bool isChroma = isYuv(layout.family) && row.plane > 0;
        // What is read stays near black, since gamma lifts the darkest values most.
        const bool isRead = row.plane == (layout.family == ColorFamily::Rgb ? 1 : 0);
        const unsigned rows = layout.rowCount(row.plane, samples.height);
        const auto* plain = reinterpret_cast<const uint16_t*>(samples.row(row.plane, 0));
        for (unsigned index = rows; index-- > 0;) {
            auto* out = reinterpret_cast<uint16_t*>(samples.row(row.plane, index));
            const unsigned y = index * (samples.height / rows);
            for (unsigned i = 0, x = 0; x < width_; ++i, x += row.groupPixels) {
                unsigned value = plain[i];
                // Chroma is the same in each square of four, so subsampling keeps it.
                if (x < textured && isChroma)
                    value += grainAt(row.plane, x / 2, y / 2) - 0x800;
                else if (x < textured && value == white_)
                    value -= grainAt(row.plane, x, y);
                else if (x < textured)
                    value += grainAt(row.plane, x, y) >> (isRead ? 2 : 0);
                out[i] = static_cast<uint16_t>(value);
            }
        }
    }
}

void StampWriter::draw(uint64_t frame, const FrameView& picture)
{
    drawBand(stampWord(frame));
    const FrameView band = band_.view();
    for (unsigned plane = 0; plane < masks_.size(); ++plane) {
        const uint8_t* const top = band.row(plane, 0);
        const uint8_t* const bottom =
            style_ == StampStyle::Plain
                ? top
                : band.row(plane, band.layout->rowCount(plane, band.height) - 1);
        const ptrdiff_t step = band.strides[plane];
        const uint8_t* stamp = top;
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
            stamp = stamp == bottom ? top : stamp + step;
        }
    }
}

} // namespace axv
