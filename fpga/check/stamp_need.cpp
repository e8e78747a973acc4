#include "fpga/check/stamp_need.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/check/reference.h"
#include "fpga/pattern/stamp_reader.h"
#include "fpga/video/pixel_format.h"

namespace axv {

namespace {

bool showsFirstStamp(const ConstFrameView& picture)
{
    return StampReader(*picture.layout, picture.width, 1).topLineMayShow(picture, 0);
}

/// Raw frames start with the first line of luma or green, whatever their format and size.
bool rawFramesAreStamped(const std::string& path)
{
    constexpr unsigned kPixels = kStampCells * kWidestScaledCell + 1;
    constexpr size_t kBytes = 8192; // More than those take in any format.
    std::vector<char> start(kBytes);
    std::ifstream(path, std::ios::binary).read(start.data(), kBytes);

    return std::ranges::any_of(pixelFormats(), [&start](const PixelFormat& format) {
        ConstFrameView line{&format.layout, kPixels, 1};
        line.planes.fill(reinterpret_cast<const uint8_t*>(start.data()));
        return showsFirstStamp(line);
    });
}

} // namespace

std::optional<StampStyle> stampNeededBy(const CheckSettings& settings)
{
    if (!settings.checksums.empty() || !settings.expectedChecksums.empty())
        return StampStyle::Plain;
    // Opening a pipe would disturb its writer.
    if (std::error_code error;
        settings.reference.empty() || std::filesystem::is_other(settings.reference, error))
        return std::nullopt;
    try {
        Reference reference(settings.reference, settings.decoders);
        const auto first = reference.firstPicture();
        if (settings.stamps == StampUse::Off ||
            (first ? showsFirstStamp(*first) : rawFramesAreStamped(settings.reference)))
            return StampStyle::Plain;
    } catch (const Error& /*bad*/) {
        // That is for the checker to refuse.
        return std::nullopt;
    }
    const bool isExact = settings.tolerance == 0 && !settings.hasThreshold();
    return isExact ? std::optional(StampStyle::Textured) : std::nullopt;
}

} // namespace axv
