#pragma once

#include <optional>

#include "fpga/check/picture_bytes.h"
#include "fpga/pattern/stamp.h"
#include "fpga/video/sample_planes.h"

namespace axv {

/// Judges the pixels under a stamp, of which a reference without stamps says nothing.
class DrawnStamp {
public:
    /// Throws if the picture is too narrow for a stamp.
    explicit DrawnStamp(const VideoFormat& format);

    struct Finding {
        /// Empty unless most of the stamp is as it was drawn. A design that changes all of it may
        /// be meant to.
        std::optional<StampStyle> style;
        bool isDamaged = false;
    };
    Finding examine(const ConstFrameView& picture, const ConstFrameView& reference, uint64_t frame);

    /// A copy of the picture with its stamp drawn afresh.
    FrameBuffer mend(const ConstFrameView& picture, uint64_t frame, StampStyle style);

private:
    Finding examinePlain(const ConstFrameView& picture, uint64_t frame);
    Finding examineTextured(const ConstFrameView& picture, const ConstFrameView& reference,
                            uint64_t frame);

    unsigned width_;
    StampWriter plain_;
    StampWriter textured_;
    FrameBuffer drawn_;
    PictureBytes bytes_;
    SamplePlanes expected_;
    SamplePlanes observed_;
};

} // namespace axv
