#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fpga/check/aligner.h"
#include "fpga/check/difference.h"
#include "fpga/check/drawn_stamp.h"
#include "fpga/check/picture_bytes.h"
#include "fpga/check/quality_log.h"
#include "fpga/check/reference.h"
#include "fpga/pattern/stamp_reader.h"
#include "fpga/stream/fault.h"

namespace axv {

/// How far past a stamp scaling or JPEG smears it.
inline constexpr unsigned kStampHalo = 8;

/// Compares frames with a reference, and explains those that differ.
class PixelJudge {
public:
    /// So many differing frames of a run are searched for a cause.
    static constexpr uint64_t kDiagnosedFrames = 1000;

    explicit PixelJudge(const CheckSettings& settings);

    /// Where the first difference is to be drawn.
    void drawDifferenceIn(const std::string& path) { diffImage_ = path; }
    void setFormat(const VideoFormat& format, const RawFrameLayout& layout);
    /// One that is not at the left edge, until the format is next set.
    void leaveOutStamp(const Rectangle& area);

    /// The `pixels-differ` fault of a frame, if it has one. `stamp` is where the video has its
    /// stamps, which are left out unless the reference has this frame's too.
    std::optional<Fault> judge(uint64_t frame, const ConstFrameView& picture,
                               const std::optional<StampGeometry>& stamp);

    /// How well all of the picture matches that frame of the reference. It counts as no judgement,
    /// but judge() may use its work, so the next call of that must be for this picture.
    Aligner::Fit fit(uint64_t frame, const ConstFrameView& picture);

    /// For a frame that judge() has passed and whose stamp was read on every line: the fault of the
    /// pixels that were left out.
    std::optional<Fault> judgeStamp(uint64_t frame, const ConstFrameView& picture);
    /// Every frame so far has differed, and most of them widely and for no known cause.
    bool findsNoLikeness() const;
    /// The first pixels of each line that a stamp has kept from being compared, in any frame.
    unsigned uncomparedColumns() const { return uncomparedColumns_; }
    std::optional<QualitySummary> quality() const { return log_.summary(); }
    Reference& reference() { return reference_; }
    const Reference& reference() const { return reference_; }
    /// What the latest frame was compared with, and how many first pixels of its lines were not.
    const ConstFrameView& expected() const { return expected_; }
    unsigned leftOut() const { return leftOut_; }
    /// By `ignore` and `border`.
    const std::vector<Rectangle>& ignored() const { return tools_->ignored; }

private:
    /// What depends on the format. Most runs never need the planes.
    struct Tools {
        Tools(const VideoFormat& video, const Regions& regions);

        PictureBytes bytes;
        StampReader stamps;
        VideoFormat format;
        std::vector<Rectangle> ignored;
        QualityMeter meter;
        std::optional<DrawnStamp> drawnStamp;
        std::optional<FrameBuffer> mended; // A frame with its stamp drawn afresh.
        std::optional<SamplePlanes> expected;
        std::optional<SamplePlanes> observed;
    };
    struct Measured {
        uint64_t frame = 0;
        Quality quality;
    };

    bool isExact() const { return settings_.isExact(); }
    bool passes(const Quality& quality) const;
    std::string shortfallOf(const Quality& quality) const;
    Quality identical() const;
    Quality measure(const ConstFrameView& picture);
    Quality measureBesideStamp(uint64_t frame, const ConstFrameView& picture, StampGeometry stamp);
    unsigned firstPixelOf(uint64_t frame, StampGeometry stamp);
    Fault describe(uint64_t frame, const ConstFrameView& picture, const Quality& quality);

    CheckSettings settings_;
    Regions regions_;
    Reference reference_;
    bool wantsSsim_;
    std::string diffImage_;
    std::optional<Tools> tools_;
    QualityLog log_;
    uint64_t judgedFrames_ = 0;
    uint64_t differingFrames_ = 0;
    uint64_t unlikeFrames_ = 0; // Differing widely, without a cause.
    unsigned uncomparedColumns_ = 0;
    ConstFrameView expected_; // The latest frame of the reference.
    unsigned leftOut_ = 0;    // Its first pixels, for the stamp.
    bool stampIsMoved_ = false;
    std::optional<Measured> fitted_; // By the latest fit().
};

} // namespace axv
