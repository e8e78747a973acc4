#include "fpga/stream/intel/image_info.h"

#include <algorithm>

namespace axv::intel {

namespace {

struct Bits {
    unsigned shift;
    unsigned width;

    unsigned in(uint16_t word) const { return word >> shift & lowBits(width); }
    template <typename Value>
    unsigned of(Value value) const
    {
        return (static_cast<unsigned>(value) & lowBits(width)) << shift;
    }
};

// Beat 0. The first four are the interlace nibble; the place of the count is inferred.
constexpr Bits kTopFirst{5, 1};
constexpr Bits kUnpaired{6, 1};
constexpr Bits kF1{7, 1};
constexpr Bits kInterlaced{8, 1};
constexpr Bits kCount{9, 7};
constexpr unsigned kNativelyProgressive = 0b0011 << 5;

// Beat 3.
constexpr Bits kDepthLessOne{0, 5};
constexpr Bits kSubsampling{5, 2};
constexpr Bits kCositing{7, 2};
constexpr Bits kColorSpace{9, 7};

/// Table 6, by code.
constexpr std::array kSites{ChromaSite::TopLeft, ChromaSite::Top, ChromaSite::Left,
                            ChromaSite::Centre};

} // namespace

ColorSpace colorSpaceOf(const PixelFormat& pixels, const Colorimetry& colorimetry)
{
    if (pixels.layout.family == ColorFamily::Rgb)
        return isRgb565(pixels.layout) ? ColorSpace::Rgb565 : ColorSpace::Rgb;
    if (pixels.layout.family == ColorFamily::Mono)
        return pixels.bayer ? ColorSpace::Raw : ColorSpace::Mono;
    if (colorimetry.matrix == ColorMatrix::Bt601)
        return ColorSpace::YCbCrSd;
    return colorimetry.matrix == ColorMatrix::Bt709 ? ColorSpace::YCbCrHd : ColorSpace::YCbCr;
}

unsigned cositingOf(ChromaSite site)
{
    const auto* code = std::find(kSites.begin(), kSites.end(), site);
    return code == kSites.end() ? 0 : static_cast<unsigned>(code - kSites.begin());
}

Picture Picture::of(const StreamDescription& stream)
{
    const VideoHints& video = stream.video;
    const Layout& layout = video.pixels->layout;
    Picture picture{.width = *video.width,
                    .lines = *video.height,
                    .depth = std::min(layout.depth(), stream.bus.componentWidth),
                    .colorSpace =
                        colorSpaceOf(*video.pixels, video.colorimetry.value_or(Colorimetry{})),
                    .interlaced = video.scan.value_or(Scan::Progressive) != Scan::Progressive};
    if (picture.interlaced)
        picture.lines /= 2;
    if (halvesChromaWidth(layout.family)) {
        picture.subsampling = Subsampling::Yuv422;
        picture.cositing = cositingOf(video.chromaSite.value_or(ChromaSite::Unknown));
    }
    if (layout.family == ColorFamily::Yuv420) {
        picture.subsampling = Subsampling::Yuv420;
        picture.width /= 2; // Inferred from Avalon-ST Video.
    }
    return picture;
}

std::optional<ColorFamily> Picture::family() const
{
    const bool custom = colorSpace >= ColorSpace::FirstUser;
    if (colorSpace == ColorSpace::Rgb || colorSpace == ColorSpace::Rgb565 ||
        (custom && subsampling == Subsampling::Full))
        return ColorFamily::Rgb;
    if (colorSpace == ColorSpace::Mono || colorSpace == ColorSpace::Raw)
        return ColorFamily::Mono;
    if ((colorSpace > ColorSpace::Rgb565 && !custom) || subsampling == Subsampling::Unused)
        return std::nullopt;
    if (subsampling == Subsampling::Full)
        return ColorFamily::Yuv444;
    return subsampling == Subsampling::Yuv422 ? ColorFamily::Yuv422 : ColorFamily::Yuv420;
}

std::optional<Colorimetry> Picture::colorimetry() const
{
    if (colorSpace == ColorSpace::YCbCrSd)
        return kBt601;
    return colorSpace == ColorSpace::YCbCrHd ? std::optional(kBt709) : std::nullopt;
}

ChromaSite Picture::chromaSite() const
{
    return kSites[cositing];
}

ImageInfo ImageInfo::from(const Metapacket& packet)
{
    const auto [head, width, height, format] = packet.words;
    ImageInfo info{
        .picture = {width + 1U, height + 1U, kDepthLessOne.in(format) + 1,
                    static_cast<Subsampling>(kSubsampling.in(format)), kCositing.in(format),
                    static_cast<ColorSpace>(kColorSpace.in(format)), kInterlaced.in(head) != 0},
        .field = kF1.in(head) != 0 ? Field::Bottom : Field::Top,
        .count = kCount.in(head)};
    if (info.picture.interlaced && kUnpaired.in(head) == 0)
        info.firstField = kTopFirst.in(head) != 0 ? Field::Top : Field::Bottom;
    return info;
}

Metapacket ImageInfo::packet() const
{
    const unsigned nibble = !picture.interlaced
                                ? kNativelyProgressive
                                : kInterlaced.of(1) | kF1.of(field == Field::Bottom) |
                                      kUnpaired.of(!firstField) |
                                      kTopFirst.of(firstField == Field::Top);
    Metapacket packet;
    for (const unsigned word :
         {nibble | kCount.of(count), picture.width - 1, picture.lines - 1,
          kDepthLessOne.of(picture.depth - 1) | kSubsampling.of(picture.subsampling) |
              kCositing.of(picture.cositing) | kColorSpace.of(picture.colorSpace)})
        packet.add(static_cast<uint16_t>(word));
    return packet;
}

} // namespace axv::intel
