#pragma once

#include <array>
#include <optional>

#include "fpga/base/fraction.h"
#include "fpga/base/named.h"
#include "fpga/video/colorimetry.h"
#include "fpga/video/frame.h"
#include "fpga/video/pixel_format.h"
#include "fpga/video/presentation.h"

namespace axv {

enum class Scan : uint8_t {
    Progressive,
    Interleaved, // Both fields in one buffer.
    Alternate,   // A buffer for each field.
};

inline constexpr std::array<Named<Scan>, 3> kScanNames{{
    {Scan::Progressive, "progressive"},
    {Scan::Interleaved, "interleaved"},
    {Scan::Alternate, "alternate"},
}};

inline constexpr std::array<Named<Field>, 2> kFieldOrderNames{{
    {Field::Top, "top-field-first"},
    {Field::Bottom, "bottom-field-first"},
}};

/// Everything that caps and tags say about video. Height and rate are those of whole frames.
struct VideoFormat {
    const PixelFormat* pixels = nullptr;
    unsigned width = 0;
    unsigned height = 0;
    Fraction rate{30, 1};
    Fraction pixelAspect{1, 1};
    Scan scan = Scan::Progressive;
    Field firstField = Field::Top;
    Colorimetry colorimetry;
    ChromaSite chromaSite = ChromaSite::Unknown;
    Presentation presentation;

    bool interlaced() const { return scan != Scan::Progressive; }
    /// The lines from one SOF to the next.
    unsigned fieldHeight() const { return interlaced() ? height / 2 : height; }
    unsigned bufferHeight() const { return scan == Scan::Alternate ? (height + 1) / 2 : height; }
    /// SOFs a second.
    Fraction fieldRate() const
    {
        return {rate.numerator * (interlaced() ? 2 : 1), rate.denominator};
    }
    Fraction bufferRate() const { return scan == Scan::Alternate ? fieldRate() : rate; }

    bool operator==(const VideoFormat&) const = default;
};

/// What is known of a VideoFormat, from a stream's description or from caps that fix some fields.
struct VideoHints {
    const PixelFormat* pixels = nullptr;
    std::optional<unsigned> width;
    std::optional<unsigned> height;
    std::optional<Fraction> rate;
    std::optional<Fraction> pixelAspect;
    std::optional<Scan> scan;
    std::optional<Field> firstField;
    std::optional<Colorimetry> colorimetry;
    std::optional<ChromaSite> chromaSite;
    Presentation presentation;

    static VideoHints of(const VideoFormat& format);
    /// These hints, with the gaps filled from `other`.
    VideoHints orElse(const VideoHints& other) const;

    bool operator==(const VideoHints&) const = default;
};

/// Throws if a side is zero or past the limit. Takes 64 bits, for sizes that come from files.
void checkSideLimits(uint64_t width, uint64_t height);
/// Also throws if the picture would take too much memory in `layout`.
void checkSizeLimits(const Layout& layout, uint64_t width, uint64_t height);

/// Throws if `vertical-flip` cannot turn this video over.
void checkCanFlip(const VideoFormat& format);

} // namespace axv
