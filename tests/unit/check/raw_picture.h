#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <string_view>

#include "fpga/check/reference.h"
#include "fpga/video/sample_planes.h"

namespace axv::test {

inline VideoFormat videoOf(std::string_view format, unsigned width, unsigned height)
{
    return {.pixels = findPixelFormat(format), .width = width, .height = height};
}

/// A picture as a file would hold it, without padding.
struct RawPicture {
    explicit RawPicture(const VideoFormat& video)
        : format(video), layout(RawFrameLayout::tight(video)), bytes(layout.bytes, '\0')
    {
    }

    FrameView view()
    {
        FrameView result{&format.pixels->layout, format.width, format.height, {}, layout.strides};
        for (size_t plane = 0; plane < kMaxPlanes; ++plane)
            result.planes[plane] = reinterpret_cast<uint8_t*>(bytes.data()) + layout.offsets[plane];
        return result;
    }

    RawPicture& scramble(std::mt19937& random)
    {
        for (char& byte : bytes)
            byte = static_cast<char>(random());
        return *this;
    }

    /// Sets each sample to `change(before, plane, x, y)`, with x and y in the plane's samples.
    template <typename Change>
    void change(const Change& change)
    {
        const SamplePlanes before(view());
        const SamplePlanes after(view());
        for (unsigned plane = 0; plane < after.size(); ++plane) {
            for (unsigned y = 0; y < after[plane].height; ++y) {
                for (unsigned x = 0; x < after[plane].width; ++x)
                    after[plane].row(y)[x] = static_cast<uint16_t>(change(before, plane, x, y));
            }
        }
        Repacker(*after.view().layout, format.pixels->layout, format.width)
            .repack(after.view(), view());
    }

    VideoFormat format;
    RawFrameLayout layout;
    std::string bytes;
};

} // namespace axv::test
