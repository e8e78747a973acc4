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
        const bool bytes =
            std::all_of(row.samples.begin(), row.samples.end(), [](const Sample& sample) {
                return sample.bits == 8 && sample.offset % 8 == 0;
            });
        planes_.push_back({mask, mask.isFull(), bytes, row.groupPixels, row.groupBytes});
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
    return areClose(left, right, 0, firstPixel);
}

bool PictureBytes::areClose(const ConstFrameView& left, const ConstFrameView& right,
                            unsigned tolerance, unsigned firstPixel) const
{
    for (unsigned index = 0; index < planes_.size(); ++index) {
        const Plane& plane = planes_[index];
        const size_t first = size_t{firstPixel / plane.groupPixels} * plane.groupBytes;
        const size_t bytes = plane.mask.samples.size() - first;
        const unsigned rows = left.layout->rowCount(index, left.height);
        for (unsigned y = 0; y < rows; ++y) {
            const uint8_t* one = left.row(index, y);
            const uint8_t* other = right.row(index, y);
            if (tolerance > 0 && plane.samplesAreBytes) {
                if (greatestByteError(one, other, plane.mask, first) > tolerance)
                    return false;
            } else if (plane.isFull ? std::memcmp(one + first, other + first, bytes) != 0
                                    : !samplesAreEqual(one, other, plane.mask, first)) {
                return false;
            }
        }
    }
    return true;
}

} // namespace axv
