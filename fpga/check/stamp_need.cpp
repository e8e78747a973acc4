#include "fpga/check/stamp_need.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/check/png.h"
#include "fpga/pattern/stamp_reader.h"
#include "fpga/video/pixel_format.h"

namespace axv {

namespace {

bool showsFirstStamp(const ConstFrameView& picture)
{
    return StampReader(*picture.layout, picture.width, 1).topLineMayShow(picture, 0);
}

/// Raw frames start with the first line of luma or green, whatever their format and size.
bool referenceIsStamped(const std::string& path)
{
    constexpr unsigned kPixels = kStampCells * kWidestScaledCell + 1;
    constexpr size_t kBytes = 8192; // More than those take in any format.
    std::vector<char> start(kBytes);
    std::ifstream(path, std::ios::binary).read(start.data(), kBytes);
    if (isPng({start.data(), start.size()}))
        return showsFirstStamp(readPng(path).view());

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
    // A bad reference is for the checker to refuse.
    if (std::error_code error; !std::filesystem::is_regular_file(settings.reference, error))
        return std::nullopt;
    try {
        if (settings.stamps == StampUse::Off || referenceIsStamped(settings.reference))
            return StampStyle::Plain;
    } catch (const Error& /*damaged*/) {
        return std::nullopt;
    }
    return settings.tolerance == 0 ? std::optional(StampStyle::Textured) : std::nullopt;
}

} // namespace axv
