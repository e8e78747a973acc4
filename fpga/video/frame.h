#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "fpga/base/aligned_bytes.h"
#include "fpga/video/layout.h"

namespace axv {

enum class Field : uint8_t { Top, Bottom };

constexpr Field opposite(Field field)
{
    return field == Field::Top ? Field::Bottom : Field::Top;
}

/// The start of each row of one band, in the order of Layout::rows.
template <typename Byte>
using BasicBand = std::array<Byte*, kMaxBandRows>;
using Band = BasicBand<uint8_t>;
using ConstBand = BasicBand<const uint8_t>;

/// A picture in somebody else's memory, at any stride.
template <typename Byte>
struct BasicFrameView {
    const Layout* layout = nullptr;
    unsigned width = 0;
    unsigned height = 0;
    std::array<Byte*, kMaxPlanes> planes{};
    std::array<ptrdiff_t, kMaxPlanes> strides{};

    Byte* row(unsigned plane, unsigned index) const
    {
        return planes[plane] + static_cast<ptrdiff_t>(index) * strides[plane];
    }

    /// The band that holds line `y`. Rows below the picture are null.
    BasicBand<Byte> band(unsigned y) const
    {
        const unsigned index = y / layout->bandLines();
        BasicBand<Byte> starts{};
        for (size_t i = 0; i < layout->rows.size(); ++i) {
            const RowLayout& entry = layout->rows[i];
            if (index * layout->bandLines() + entry.line < height)
                starts[i] = row(entry.plane, index * entry.rowsPerBand + entry.line);
        }
        return starts;
    }

    /// Every other row of every plane, which is how GStreamer interleaves 4:2:0 chroma too.
    BasicFrameView field(Field which) const
    {
        BasicFrameView view = *this;
        view.height = which == Field::Top ? (height + 1) / 2 : height / 2;
        for (unsigned plane = 0; plane < layout->planeCount(); ++plane) {
            view.planes[plane] = row(plane, which == Field::Top ? 0 : 1);
            view.strides[plane] *= 2;
        }
        return view;
    }

    /// The same picture, bottom line first.
    BasicFrameView flipped() const
    {
        BasicFrameView view = *this;
        for (unsigned plane = 0; plane < layout->planeCount(); ++plane) {
            view.planes[plane] = row(plane, layout->rowCount(plane, height) - 1);
            view.strides[plane] = -strides[plane];
        }
        return view;
    }

    operator BasicFrameView<const uint8_t>() const requires(!std::is_const_v<Byte>)
    {
        return {layout, width, height, {planes[0], planes[1], planes[2], planes[3]}, strides};
    }
};

using FrameView = BasicFrameView<uint8_t>;
using ConstFrameView = BasicFrameView<const uint8_t>;

/// A zeroed picture in memory of its own, with rows on cache lines.
class FrameBuffer {
public:
    FrameBuffer(Layout layout, unsigned width, unsigned height);

    FrameView view();
    ConstFrameView view() const { return const_cast<FrameBuffer*>(this)->view(); }

private:
    size_t stride(unsigned plane) const;

    Layout layout_;
    unsigned width_;
    unsigned height_;
    std::array<AlignedBytes, kMaxPlanes> planes_;
};

} // namespace axv
