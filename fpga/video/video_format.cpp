#include "fpga/video/video_format.h"

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

VideoHints VideoHints::of(const VideoFormat& format)
{
    VideoHints hints{format.pixels, format.width,       format.height,
                     format.rate,   format.pixelAspect, format.scan};
    if (format.interlaced())
        hints.firstField = format.firstField;
    if (format.colorimetry != Colorimetry{})
        hints.colorimetry = format.colorimetry;
    if (format.chromaSite != ChromaSite::Unknown)
        hints.chromaSite = format.chromaSite;
    hints.presentation = format.presentation;
    return hints;
}

VideoHints VideoHints::orElse(const VideoHints& other) const
{
    const auto either = [](const auto& first, const auto& second) {
        return first ? first : second;
    };
    return {either(pixels, other.pixels),
            either(width, other.width),
            either(height, other.height),
            either(rate, other.rate),
            either(pixelAspect, other.pixelAspect),
            either(scan, other.scan),
            either(firstField, other.firstField),
            either(colorimetry, other.colorimetry),
            either(chromaSite, other.chromaSite),
            {either(presentation.masteringDisplay, other.presentation.masteringDisplay),
             either(presentation.contentLight, other.presentation.contentLight),
             either(presentation.orientation, other.presentation.orientation)}};
}

void checkSideLimits(uint64_t width, uint64_t height)
{
    if (width == 0 || height == 0)
        throw Error(ErrorKind::Format, "A picture of {}x{} has no pixels.", width, height);
    if (width > limits::kSidePixels || height > limits::kSidePixels)
        throw Error(ErrorKind::Format, "A picture of {}x{} is past the limit of {} pixels a side.",
                    width, height, limits::kSidePixels);
}

void checkSizeLimits(const Layout& layout, uint64_t width, uint64_t height)
{
    checkSideLimits(width, height);
    const uint64_t bytes =
        layout.frameBytes(static_cast<unsigned>(width), static_cast<unsigned>(height));
    if (bytes > limits::kFrameBytes)
        throw Error(ErrorKind::Format,
                    "A picture of {}x{} takes {} bytes, past the limit of 1 GiB a frame.", width,
                    height, bytes);
}

void checkCanFlip(const VideoFormat& format)
{
    if (format.interlaced())
        throw Error(ErrorKind::Format, "vertical-flip needs progressive video: flipping each field "
                                       "would put its lines on the wrong side of the other's.");
}

} // namespace axv
