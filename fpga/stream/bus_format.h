#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "fpga/base/arithmetic.h"
#include "fpga/base/named.h"
#include "fpga/stream/pixel_layout.h"
#include "fpga/video/video_format.h"

namespace axv {

enum class Protocol : uint8_t {
    Auto,
    Xilinx,
    IntelLite,
    IntelFull,
    IntelRaster,
    Clocked,
    AvalonSt,
    Packet
};

inline constexpr std::array<Named<Protocol>, 8> kProtocolNames{{
    {Protocol::Auto, "auto", "As the stream describes itself, else the element's usual one"},
    {Protocol::Xilinx, "xilinx", "Xilinx AXI4-Stream video (UG934)"},
    {Protocol::IntelLite, "intel-lite", "Intel streaming video, lite variant"},
    {Protocol::IntelFull, "intel-full", "Intel streaming video, full variant, with metapackets"},
    {Protocol::IntelRaster, "intel-raster", "Intel streaming video, full raster"},
    {Protocol::Clocked, "clocked", "Clocked video: data, data enable, syncs and blanks"},
    {Protocol::AvalonSt, "avalon-st", "Avalon-ST Video, with its control packets"},
    {Protocol::Packet, "packet", "No TUSER, and TLAST once a frame, as from an AXI DMA"},
}};

constexpr bool isIntel(Protocol protocol)
{
    return protocol == Protocol::IntelLite || protocol == Protocol::IntelFull ||
           protocol == Protocol::IntelRaster;
}

/// Whether a field is one packet, whose lines have no mark at their ends.
constexpr bool hasFieldPackets(Protocol protocol)
{
    return protocol == Protocol::AvalonSt || protocol == Protocol::Packet;
}

/// UG934's video format codes.
enum class StreamFormat : int8_t {
    Auto = -1,
    Yuv422,
    Yuv444,
    Rgb,
    Yuv420,
    Yuva422,
    Yuva444,
    Rgba,
    Yuva420,
    Yuvd422,
    Yuvd444,
    Rgbd,
    Yuvd420,
    Mono,
    Custom2,
    Custom3,
    Custom4,
};

inline constexpr std::array<Named<StreamFormat>, 17> kStreamFormatNames{{
    {StreamFormat::Auto, "auto", "Follow the video"},
    {StreamFormat::Yuv422, "yuv422", "YUV 4:2:2"},
    {StreamFormat::Yuv444, "yuv444", "YUV 4:4:4"},
    {StreamFormat::Rgb, "rgb", "RGB"},
    {StreamFormat::Yuv420, "yuv420", "YUV 4:2:0"},
    {StreamFormat::Yuva422, "yuva422", "YUV 4:2:2 with alpha"},
    {StreamFormat::Yuva444, "yuva444", "YUV 4:4:4 with alpha"},
    {StreamFormat::Rgba, "rgba", "RGB with alpha"},
    {StreamFormat::Yuva420, "yuva420", "YUV 4:2:0 with alpha"},
    {StreamFormat::Yuvd422, "yuvd422", "YUV 4:2:2 with depth"},
    {StreamFormat::Yuvd444, "yuvd444", "YUV 4:4:4 with depth"},
    {StreamFormat::Rgbd, "rgbd", "RGB with depth"},
    {StreamFormat::Yuvd420, "yuvd420", "YUV 4:2:0 with depth"},
    {StreamFormat::Mono, "mono", "Mono or sensor data"},
    {StreamFormat::Custom2, "custom2", "Any two components"},
    {StreamFormat::Custom3, "custom3", "Any three components"},
    {StreamFormat::Custom4, "custom4", "Any four components"},
}};

/// The family that a format code stands for; none for Auto and the custom codes.
std::optional<ColorFamily> familyOf(StreamFormat format);
/// Components a pixel; 0 for Auto.
unsigned componentCount(StreamFormat format);
StreamFormat streamFormatOf(ColorFamily family, bool alpha);

/// Whether this is RGB with five bits of red and blue and six of green.
bool isRgb565(const Layout& video);

/// What the user, or a stream's description, says of a bus. Auto, 0 and empty leave it open.
struct BusSettings {
    Protocol protocol = Protocol::Auto;
    StreamFormat format = StreamFormat::Auto;
    unsigned pixelsPerClock = 0;
    unsigned componentWidth = 0;
    unsigned tdataWidth = 0;
    std::string componentOrder;
    std::string pixelLayout;
    BeatOrder beatOrder = BeatOrder::Auto;

    /// These settings, with the gaps filled from `other`.
    BusSettings orElse(const BusSettings& other) const;

    bool operator==(const BusSettings&) const = default;
};

/// The name of the first property that both set, and differently; empty if they agree.
std::string_view firstConflict(const BusSettings& left, const BusSettings& right);

/// How pixels fall into the beats on the wire.
struct BeatPacking {
    unsigned pixelsPerClock = 1;
    /// Unless 0, pixels of this many bits run on across beats of `beatBits`.
    unsigned runOnBits = 0;
    unsigned beatBits = 0;

    uint64_t beatsFor(uint64_t pixels) const
    {
        return runOnBits != 0 ? ceilDiv(pixels * runOnBits, beatBits)
                              : ceilDiv(pixels, pixelsPerClock);
    }
    uint64_t pixelsIn(uint64_t beats) const
    {
        return runOnBits != 0 ? beats * beatBits / runOnBits : beats * pixelsPerClock;
    }
};

/// A pixel layout and the width of TDATA settle it, unless pixels-per-clock does.
BeatPacking packingOf(const BusSettings& settings);

/// A bus with nothing left open. Where pixels run on across beats, it is the plain form, in which
/// each has a beat of its own, and only settings() tells of the wire.
struct BusFormat {
    /// A full raster has these at the top of one more symbol, above each pixel's colours.
    static constexpr unsigned kControlBits = 7;

    Protocol protocol = Protocol::Xilinx;
    StreamFormat format = StreamFormat::Rgb;
    ColorFamily family = ColorFamily::Rgb;
    unsigned pixelsPerClock = 1;
    unsigned componentWidth = 8;
    unsigned tdataWidth = 24;
    ComponentOrder order;
    /// Intel's RGB565: red and blue have one bit less than `componentWidth`.
    bool rgb565 = false;
    /// Unless 0, only this many bits at the top of each component are video. The rest is padding.
    unsigned significantBits = 0;
    /// With a pixel layout, the bits of each slot in `order`. `componentWidth` is then its depth.
    std::vector<unsigned> slotWidths;
    bool highFirst = false;
    /// Unless 0, pixels run on across beats of this many bits.
    unsigned runOnWidth = 0;

    /// The bus on which `settings` carry video that is laid out as `video`. Throws if they
    /// contradict it or each other. Video deeper than the bus is for checkCarries() to judge.
    static BusFormat resolve(const BusSettings& settings, const Layout& video);

    /// Throws unless this bus can send `video` without loss.
    void checkCarries(const VideoFormat& video) const;
    /// The part of checkCarries() that concerns the memory format alone.
    void checkDepth(const PixelFormat& pixels) const;
    /// The part of checkCarries() that binds receivers too.
    void checkSize(const VideoFormat& video) const;

    bool hasAlpha() const;
    /// Intel's 4:2:0: each pixel of the bus, as `pixelsPerClock` counts them, is two of the
    /// picture.
    bool hasTriples() const { return isIntel(protocol) && family == ColorFamily::Yuv420; }
    /// Pixels of the picture in each beat.
    unsigned beatPixels() const { return pixelsPerClock * (hasTriples() ? 2 : 1); }
    /// Of that place in `order`.
    unsigned slotBits(size_t index) const;
    /// From one pixel of a beat to the next.
    unsigned pixelBits() const;
    /// TDATA's true width, also where pixels run on.
    unsigned wireWidth() const { return runOnWidth != 0 ? runOnWidth : tdataWidth; }
    size_t beatBytes() const { return ceilDiv(tdataWidth, 8); }
    unsigned beatsPerLine(unsigned width) const { return ceilDiv(width, beatPixels()); }

    /// A picture as its beats, one line a row: what a VDMA stores.
    Layout layout() const;
    BusSettings settings() const;
    /// The same without a pixel layout, to compare with settings that have none.
    BusSettings slotSettings() const;

    bool operator==(const BusFormat&) const = default;
};

/// One pixel of the bus, as `pixel-layout` spells it.
std::string pixelLayoutOf(const BusFormat& bus);
/// The bus that has the same bytes in beats of `width` bits. Throws if its pixels do not each start
/// on a byte.
BusSettings regrouped(const BusFormat& bus, unsigned width);

/// Whether `settings` allow a bus for `pixels`, at some size.
bool canCarry(const BusSettings& settings, const PixelFormat& pixels);

} // namespace axv
