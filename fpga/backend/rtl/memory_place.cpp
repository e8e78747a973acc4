#include "fpga/backend/rtl/memory_place.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/script/item_list.h"

namespace axv {

std::optional<MemoryPlace> MemoryPlace::parse(std::string_view property, std::string_view text)
{
    if (trimmed(text).empty())
        return std::nullopt;
    const std::vector<std::string_view> parts = split(text, ':');
    const auto address = rtlNumberIn(parts.front());
    const uint64_t stride = parts.size() == 2 ? rtlNumberIn(parts.back()).value_or(0) : 0;
    if (!address || (parts.size() > 1 && stride == 0))
        throw Error(ErrorKind::Settings,
                    "{} is {}, but it must be ADDRESS or ADDRESS:STRIDE in bytes, such as "
                    "0x10000000:4096.",
                    property, quote(text));
    if (*address >> 63 != 0 || stride > harness::kMostMemoryBytes)
        throw Error(ErrorKind::Settings,
                    "{} is {}, but an address has up to 63 bits, and a stride up to 30.", property,
                    quote(text));
    return MemoryPlace{property, *address, stride};
}

harness::MemoryFrame MemoryPlace::frameOf(const VideoHints& video) const
{
    if (video.scan.value_or(Scan::Progressive) != Scan::Progressive)
        throw Error(ErrorKind::Format, "{} holds only progressive video.", property);
    const Layout& layout = video.pixels->layout;
    const unsigned width = video.width.value_or(0);
    const uint64_t firstRowBytes = layout.rowBytes(0, width);
    if (stride != 0 && stride < firstRowBytes)
        throw Error(ErrorKind::Settings,
                    "{} has a stride of {}, but a line of {} {} pixels takes {}.", property, stride,
                    width, video.pixels->name, counted(firstRowBytes, "byte"));

    harness::MemoryFrame frame{.begin = address, .end = address};
    for (unsigned plane = 0; plane < layout.planeCount(); ++plane) {
        // As in V4L2, a plane of half the width has half the stride.
        constexpr unsigned kWholeGroups = 960;
        const uint64_t rowBytes = layout.rowBytes(plane, width);
        const uint64_t own = std::max(rowBytes, stride * layout.rowBytes(plane, kWholeGroups) /
                                                    layout.rowBytes(0, kWholeGroups));
        const uint64_t rows = layout.rowCount(plane, video.height.value_or(0));
        frame.planes.at(plane) = {frame.end, own, rowBytes, rows};
        frame.end += own * rows;
    }
    if (frame.end - frame.begin > harness::kMostMemoryBytes)
        throw Error(ErrorKind::Settings, "The frame of {} is past the limit of {} MiB.", property,
                    harness::kMostMemoryBytes >> 20);
    return frame;
}

} // namespace axv
