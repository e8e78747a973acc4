#pragma once

#include <array>
#include <string_view>

#include "fpga/check/footage.h"
#include "fpga/video/video_format.h"

namespace axv {

/// How one frame lies in a file of raw video.
struct RawFrameLayout {
    std::array<size_t, kMaxPlanes> offsets{};
    std::array<ptrdiff_t, kMaxPlanes> strides{};
    size_t bytes = 0;

    /// Without any padding.
    static RawFrameLayout tight(const Layout& layout, unsigned width, unsigned height);
    static RawFrameLayout tight(const VideoFormat& format);
};

// Both borrow the descriptor, and take the name of the reference for their messages.

/// Frames of this format, at `layout` or without padding. Null unless the file is whole frames.
std::unique_ptr<Footage> openRawFrames(int fd, const std::string& name, const VideoFormat& format,
                                       const RawFrameLayout& layout);

bool isY4m(std::string_view start);
/// Throws if its header is malformed, or it is cut short.
std::unique_ptr<Footage> openY4m(int fd, const std::string& name);

} // namespace axv
