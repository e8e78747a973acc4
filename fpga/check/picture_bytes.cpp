#include "fpga/check/picture_bytes.h"

#include <algorithm>
#include <cstring>

#include "fpga/check/crc32.h"
#include "fpga/check/mask_kernels.h"

namespace axv {

PictureBytes::PictureBytes(const Layout& layout, unsigned width)
{
    for (const RowLayout& row : layout.rows) {
        if (row.line != 0)
            continue;
        const RowMask mask(row, width);
        planes_.push_back({mask, mask.isFull(), row.groupPixels, row.groupBytes});
        row_.resize(std::max(row_.size(), mask.samples.size()));
    }
}

uint32_t PictureBytes::checksum(const ConstFrameView& picture)
{
    uint32_t crc = 0;
    for (unsigned index = 0; index < planes_.size(); ++index) {
        const Plane& plane = planes_[index];
        const size_t bytes = plane.mask.samples.size();
        const unsigned rows = picture.layout->rowCount(index, picture.height);
        if (plane.isFull && picture.strides[index] == static_cast<ptrdiff_t>(bytes)) {
            crc = updateCrc32(crc, picture.planes[index], bytes * rows);
            continue;
        }
        for (unsigned y = 0; y < rows; ++y) {
            const uint8_t* row = picture.row(index, y);
            if (!plane.isFull)
                copyNormalized(row, plane.mask, row_.data());
            crc = updateCrc32(crc, plane.isFull ? row : row_.data(), bytes);
        }
    }
    return crc;
}

bool PictureBytes::areEqual(const ConstFrameView& left, const ConstFrameView& right,
                            unsigned firstPixel) const
{
    for (unsigned index = 0; index < planes_.size(); ++index) {
        const Plane& plane = planes_[index];
        const size_t first = size_t{firstPixel / plane.groupPixels} * plane.groupBytes;
        const size_t bytes = plane.mask.samples.size() - first;
        const unsigned rows = left.layout->rowCount(index, left.height);
        for (unsigned y = 0; y < rows; ++y) {
            const uint8_t* one = left.row(index, y);
            const uint8_t* other = right.row(index, y);
            if (plane.isFull ? std::memcmp(one + first, other + first, bytes) != 0
                             : !samplesAreEqual(one, other, plane.mask, first))
                return false;
        }
    }
    return true;
}

void copyPicture(const ConstFrameView& from, const FrameView& to)
{
    for (unsigned plane = 0; plane < from.layout->planeCount(); ++plane) {
        const size_t bytes = from.layout->rowBytes(plane, from.width);
        const unsigned rows = from.layout->rowCount(plane, from.height);
        for (unsigned y = 0; y < rows; ++y)
            std::memcpy(to.row(plane, y), from.row(plane, y), bytes);
    }
}

} // namespace axv
