#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "fpga/base/arithmetic.h"
#include "fpga/video/frame.h"
#include "fpga/video/repacker.h"

namespace axv {

/// A picture as plain numbers, whatever its layout: a plane of 16-bit words for each component, in
/// the order R, G, B or Y, Cb, Cr, and then alpha. Each keeps its own depth and subsampling.
class SamplePlanes {
public:
    struct Plane {
        Component component = Component::Y;
        std::string_view name;
        unsigned bits = 0;
        unsigned xShift = 0; // From pixels to samples.
        unsigned yShift = 0;
        unsigned width = 0; // In samples.
        unsigned height = 0;
        uint16_t* samples = nullptr;
        ptrdiff_t pitch = 0;

        uint16_t* row(unsigned index) const { return samples + index * pitch; }
        /// The sample that colours a pixel.
        uint16_t at(unsigned x, unsigned y) const { return row(y >> yShift)[x >> xShift]; }
        unsigned most() const { return lowBits(bits); }
    };

    /// For pictures of this layout and size.
    SamplePlanes(const Layout& layout, unsigned width, unsigned height);
    explicit SamplePlanes(const ConstFrameView& picture);
    SamplePlanes(const SamplePlanes&) = delete;
    SamplePlanes& operator=(const SamplePlanes&) = delete;

    /// Never allocates.
    void load(const ConstFrameView& picture) { unpacker_.repack(picture, view_); }

    const FrameView& view() const { return view_; }
    unsigned width() const { return view_.width; }
    unsigned height() const { return view_.height; }
    ColorFamily family() const { return view_.layout->family; }

    unsigned size() const { return count_; }
    /// The planes before alpha.
    unsigned colours() const { return family() == ColorFamily::Mono ? 1 : 3; }
    const Plane& operator[](size_t index) const { return planes_[index]; }
    const Plane* begin() const { return planes_.data(); }
    const Plane* end() const { return planes_.data() + count_; }

private:
    FrameBuffer buffer_;
    FrameView view_;
    Repacker unpacker_;
    unsigned count_;
    std::array<Plane, kMaxPlanes> planes_{};
};

} // namespace axv
