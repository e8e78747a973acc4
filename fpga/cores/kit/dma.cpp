#include "fpga/cores/kit/dma.h"

#include <algorithm>
#include <mutex>
#include <numeric>

#include "fpga/video/repacker.h"

namespace axv {

size_t StoredPicture::bytes() const
{
    const unsigned last = layout->planeCount() - 1;
    return offsets[last] + strides[last] * layout->rowCount(last, height);
}

FrameView StoredPicture::in(std::span<uint8_t> buffer) const
{
    FrameView view{layout, width, height};
    for (unsigned plane = 0; plane < layout->planeCount(); ++plane) {
        view.planes[plane] = buffer.data() + offsets[plane];
        view.strides[plane] = static_cast<ptrdiff_t>(strides[plane]);
    }
    return view;
}

bool DmaTraits::has(const PixelFormat& pixels) const
{
    return std::ranges::count(formats, &pixels) > 0;
}

bool DmaTraits::keepsAsItIs(const BusFormat& bus, const PixelFormat& pixels) const
{
    // Whole beats and whole groups of every memory format.
    const unsigned width = 12 * bus.beatPixels();
    return has(pixels) || (pixels.layout.family == bus.family &&
                           Repacker(layoutFor(bus, pixels), pixels.layout, width).isCopy());
}

Layout DmaTraits::layoutFor(const BusFormat& bus, const PixelFormat& pixels) const
{
    if (formats.empty())
        return bus.layout();
    return has(pixels) ? pixels.layout : formats.front()->layout;
}

StoredPicture DmaTraits::place(const Layout& layout, unsigned width, unsigned height,
                               Rows rows) const
{
    constexpr size_t kUsualStrideBytes = 4;
    const size_t multiple = rows == Rows::AsUsual ? kUsualStrideBytes : kCacheLineBytes;
    size_t rowBytes = 0;
    for (unsigned plane = 0; plane < layout.planeCount(); ++plane)
        rowBytes = std::max(rowBytes, layout.rowBytes(plane, width));
    size_t stride = roundUp(rowBytes, std::lcm<size_t, size_t>(multiple, alignment));
    if (stride > longestStride)
        stride = roundUp(rowBytes, size_t{alignment});
    if (!hasStride)
        stride = rowBytes;

    StoredPicture picture{&layout, width, height};
    size_t offset = 0;
    for (unsigned plane = 0; plane < layout.planeCount(); ++plane) {
        picture.offsets[plane] = offset;
        picture.strides[plane] = stride;
        offset += stride * layout.rowCount(plane, height);
    }
    return picture;
}

void neverFree(std::span<const std::shared_ptr<DmaBuffer>> buffers)
{
    static std::mutex mutex;
    static auto* const kept = new std::vector<std::shared_ptr<DmaBuffer>>;
    const std::lock_guard lock(mutex);
    kept->insert(kept->end(), buffers.begin(), buffers.end());
}

} // namespace axv
