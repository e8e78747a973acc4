#include "fpga/video/frame.h"

#include <utility>

#include "fpga/base/arithmetic.h"

namespace axv {

FrameBuffer::FrameBuffer(Layout layout, unsigned width, unsigned height)
    : layout_(std::move(layout)), width_(width), height_(height)
{
    // Whole pairs of bands, so that each field of a 4:2:0 picture has its last chroma row.
    const unsigned lines = roundUp(height, 2 * layout_.bandLines());
    for (unsigned plane = 0; plane < layout_.planeCount(); ++plane)
        planes_[plane].resize(stride(plane) * layout_.rowCount(plane, lines));
}

FrameView FrameBuffer::view()
{
    FrameView view{&layout_, width_, height_};
    for (unsigned plane = 0; plane < layout_.planeCount(); ++plane) {
        view.planes[plane] = planes_[plane].data();
        view.strides[plane] = static_cast<ptrdiff_t>(stride(plane));
    }
    return view;
}

size_t FrameBuffer::stride(unsigned plane) const
{
    return roundUp(layout_.rowBytes(plane, width_), kCacheLineBytes);
}

} // namespace axv
