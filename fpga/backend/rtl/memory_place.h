#pragma once

#include <optional>
#include <string_view>

#include "fpga/backend/rtl/harness/bus_protocol.h"
#include "fpga/video/video_format.h"

namespace axv {

/// The value of `memory-in` or `memory-out`.
struct MemoryPlace {
    std::string_view property;
    uint64_t address = 0;
    uint64_t stride = 0; // Of the first plane. 0 leaves no gaps.

    /// Empty for no text. Throws unless it is ADDRESS[:STRIDE].
    static std::optional<MemoryPlace> parse(std::string_view property, std::string_view text);

    /// `video` has its format and size. Throws if it does not fit.
    harness::MemoryFrame frameOf(const VideoHints& video) const;
};

} // namespace axv
