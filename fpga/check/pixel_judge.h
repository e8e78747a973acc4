#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "fpga/check/difference.h"
#include "fpga/check/drawn_stamp.h"
#include "fpga/check/picture_bytes.h"
#include "fpga/check/reference.h"
#include "fpga/pattern/stamp_reader.h"
#include "fpga/stream/fault.h"

namespace axv {

/// Compares frames with a reference, and explains those that differ.
class PixelJudge {
public:
    /// So many differing frames of a run are searched for a cause.
    static constexpr uint64_t kDiagnosedFrames = 1000;

    PixelJudge(const std::string& reference, unsigned tolerance);

    /// Where the first difference is to be drawn.
    void drawDifferenceIn(const std::string& path) { diffImage_ = path; }
    void setFormat(const VideoFormat& format, const RawFrameLayout& layout);

    /// The `pixels-differ` fault of a frame, if it has one. `stamp` is where the video has its
    /// stamps, which are left out unless the reference has this frame's too.
    std::optional<Fault> judge(uint64_t frame, const ConstFrameView& picture,
                               const std::optional<StampGeometry>& stamp);

    /// Whether all of the picture is that frame of the reference. It counts as no judgement.
    bool matches(uint64_t frame, const ConstFrameView& picture);

    /// For a frame that judge() has passed and whose stamp was read on every line: the fault of the
    /// pixels that were left out.
    std::optional<Fault> judgeStamp(uint64_t frame, const ConstFrameView& picture);
    /// Every frame so far has differed, and most of them widely and for no known cause.
    bool findsNoLikeness() const;
    /// The first pixels of each line that a stamp has kept from being compared, in any frame.
    unsigned uncomparedColumns() const { return uncomparedColumns_; }
    const Reference& reference() const { return reference_; }
    /// What the latest frame was compared with, and how many first pixels of its lines were not.
    const ConstFrameView& expected() const { return expected_; }
    unsigned leftOut() const { return leftOut_; }

private:
    /// What depends on the format. Most runs never need the planes.
    struct Tools {
        explicit Tools(const VideoFormat& video);

        PictureBytes bytes;
        StampReader stamps;
        VideoFormat format;
        std::optional<DrawnStamp> drawnStamp;
        std::optional<FrameBuffer> mended; // A frame with its stamp drawn afresh.
        std::optional<SamplePlanes> expected;
        std::optional<SamplePlanes> observed;
    };

    unsigned firstPixelOf(uint64_t frame, const ConstFrameView& expected, StampGeometry stamp);
    std::optional<Fault> compare(uint64_t frame, const ConstFrameView& expected,
                                 const ConstFrameView& picture, unsigned firstPixel);

    Reference reference_;
    unsigned tolerance_;
    std::string diffImage_;
    std::optional<Tools> tools_;
    uint64_t judgedFrames_ = 0;
    uint64_t differingFrames_ = 0;
    uint64_t unlikeFrames_ = 0; // Differing widely, without a cause.
    unsigned uncomparedColumns_ = 0;
    ConstFrameView expected_; // The latest frame of the reference.
    unsigned leftOut_ = 0;    // Its first pixels, for the stamp.
};

} // namespace axv
