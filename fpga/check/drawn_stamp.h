#pragma once

#include "fpga/check/picture_bytes.h"
#include "fpga/pattern/stamp.h"

namespace axv {

/// Judges the pixels under a stamp, of which a reference without stamps says nothing.
class DrawnStamp {
public:
    /// Throws if the picture is too narrow for a stamp.
    explicit DrawnStamp(const VideoFormat& format);

    /// True if the top or bottom line has the stamp exactly as framestamp draws it, and another
    /// has not. A design that changes every line's stamp may be meant to.
    bool isDamagedIn(const ConstFrameView& picture, uint64_t frame);
    /// A copy of the picture with its stamp drawn afresh.
    FrameBuffer mend(const ConstFrameView& picture, uint64_t frame);

private:
    StampWriter writer_;
    FrameBuffer line_;
    PictureBytes bytes_;
};

} // namespace axv
