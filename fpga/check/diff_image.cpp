#include "fpga/check/diff_image.h"

#include <filesystem>

#include "fpga/base/atomic_file.h"
#include "fpga/base/error.h"
#include "fpga/check/difference.h"
#include "fpga/check/png.h"
#include "fpga/video/sample_planes.h"

namespace axv {

namespace {

/// 8-bit RGB with no chunk between header and data, at the quick compression that writePng() uses.
bool startsAsOurs(std::string_view start)
{
    using namespace std::string_view_literals;
    constexpr size_t kDepthAt = 24;
    constexpr size_t kSecondChunkAt = 37;
    constexpr auto kDataStart = "IDAT"sv;
    constexpr size_t kZlibFlagsAt = kSecondChunkAt + kDataStart.size() + 1;
    return isPng(start) && start.size() > kZlibFlagsAt &&
           start.substr(kDepthAt, 2) == "\x08\x02"sv &&
           start.substr(kSecondChunkAt).starts_with(kDataStart) &&
           static_cast<uint8_t>(start[kZlibFlagsAt]) >> 6 == 1;
}

/// Told by its content, since those of earlier versions carry no mark: dim grey, with some red.
bool isDiffImage(const std::string& path)
{
    if (!isFileOfKind(path, {"a diff image", startsAsOurs}))
        return false;
    try {
        const SamplePlanes planes(readPng(path).view());
        bool hasRed = false;
        for (unsigned y = 0; y < planes.height(); ++y) {
            for (unsigned x = 0; x < planes.width(); ++x) {
                const unsigned red = planes[0].at(x, y);
                const unsigned rest = red == 0xff ? 0 : red;
                if (rest > kDiffImageWhite || planes[1].at(x, y) != rest ||
                    planes[2].at(x, y) != rest)
                    return false;
                hasRed |= red == 0xff;
            }
        }
        return hasRed;
    } catch (const Error& /*damaged*/) {
        return false;
    }
}

} // namespace

bool makeRoomForDiffImage(const std::string& path)
{
    const Destination destination(path, kPngFile);
    if (destination.isDirect())
        return true;
    const AtomicFile probe(path, kPngFile);
    if (!isFileOfKind(path, kPngFile))
        return true;
    std::error_code error;
    return isDiffImage(path) && std::filesystem::remove(destination.target(), error);
}

} // namespace axv
