#pragma once

#include <cstdint>
#include <vector>

#include "fpga/video/frame.h"
#include "fpga/video/row_mask.h"

namespace axv {

/// The checks that run on every frame, at the speed of memory. They see a picture's samples, and
/// neither its stride, its filler nor its unused bits.
class PictureBytes {
public:
    PictureBytes(const Layout& layout, unsigned width);

    /// The CRC-32 of the rows of each plane in turn, without padding, taking filler as ones and
    /// unused bits as zeros.
    uint32_t checksum(const ConstFrameView& picture);

    /// Over the lines of `left`. Leaves out the pixels before `firstPixel`, or fewer if that one
    /// starts no group.
    bool areEqual(const ConstFrameView& left, const ConstFrameView& right,
                  unsigned firstPixel = 0) const;

private:
    struct Plane {
        RowMask mask;
        bool isFull;
        unsigned groupPixels;
        unsigned groupBytes;
    };

    std::vector<Plane> planes_;
    AlignedBytes row_;
};

/// Both have the same layout and size.
void copyPicture(const ConstFrameView& from, const FrameView& to);

} // namespace axv
