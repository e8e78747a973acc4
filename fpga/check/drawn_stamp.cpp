#include "fpga/check/drawn_stamp.h"

namespace axv {

DrawnStamp::DrawnStamp(const VideoFormat& format)
    : writer_(format), line_(format.pixels->layout, stampWidth(format.width), 1),
      bytes_(format.pixels->layout, stampWidth(format.width))
{
}

bool DrawnStamp::isDamagedIn(const ConstFrameView& picture, uint64_t frame)
{
    writer_.draw(frame, line_.view());
    ConstFrameView stamp = line_.view();
    if (!bytes_.areEqual(stamp, picture) && !bytes_.areEqual(stamp, picture.flipped()))
        return false;
    stamp.height = picture.height;
    stamp.strides = {};
    return !bytes_.areEqual(stamp, picture);
}

FrameBuffer DrawnStamp::mend(const ConstFrameView& picture, uint64_t frame)
{
    FrameBuffer copy(*picture.layout, picture.width, picture.height);
    Repacker(*picture.layout, *picture.layout, picture.width).repack(picture, copy.view());
    writer_.draw(frame, copy.view());
    return copy;
}

} // namespace axv
