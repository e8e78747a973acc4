#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "fpga/check/difference.h"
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

    /// `diffImage` is where the first difference is drawn, unless it is empty.
    PixelJudge(const std::string& reference, unsigned tolerance, std::string diffImage);

    void setFormat(const VideoFormat& format, const RawFrameLayout& layout);

    /// The `pixels-differ` fault of a frame, if it has one. `stamp` is where the video has its
    /// stamps, which are left out unless the reference has this frame's too.
    std::optional<Fault> judge(uint64_t frame, const ConstFrameView& picture,
                               const std::optional<StampGeometry>& stamp);

    const Reference& reference() const { return reference_; }

private:
    /// What depends on the format. Most runs never need the planes.
    struct Tools {
        Tools(const Layout& layout, unsigned width, unsigned height);

        PictureBytes bytes;
        StampReader stamps;
        std::optional<SamplePlanes> expected;
        std::optional<SamplePlanes> observed;
    };

    unsigned firstPixelOf(uint64_t frame, const ConstFrameView& expected, StampGeometry stamp);

    Reference reference_;
    unsigned tolerance_;
    std::string diffImage_;
    std::optional<Tools> tools_;
    uint64_t differingFrames_ = 0;
};

} // namespace axv
