#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "fpga/check/quality_meter.h"
#include "fpga/stream/fault.h"
#include "fpga/video/video_format.h"

namespace axv {

/// Tells whether a picture is the same as the one before. While the video moves, it keeps and
/// compares only one line in eight.
class FreezeDetector {
public:
    FreezeDetector(const VideoFormat& format, std::vector<Rectangle> ignored, unsigned tolerance);

    bool isFrozen(const ConstFrameView& picture, unsigned firstPixel);

private:
    enum class Kept : uint8_t { Nothing, SomeLines, All };

    QualityMeter meter_;
    unsigned tolerance_;
    FrameBuffer previous_;
    Kept kept_ = Kept::Nothing;
};

/// Tells whether a picture is black, noise allowed for, from an even scatter of its pixels.
class BlackDetector {
public:
    BlackDetector(const VideoFormat& format, const std::vector<Rectangle>& ignored);

    bool isBlack(const ConstFrameView& picture, unsigned firstPixel) const;

private:
    /// Where a sample of luma, or of red, green or blue, lies.
    struct Probe {
        unsigned x;
        unsigned row;
        uint32_t byte;
        uint8_t plane;
        uint8_t shift; // To the highest 8 bits, or all if there are fewer.
        uint8_t bits;
    };

    void addProbes(const Layout& layout, unsigned x, unsigned y);

    bool isLimited_;
    std::vector<Probe> probes_;
};

/// Finds video that stays frozen or black for too long.
class PictureWatch {
public:
    explicit PictureWatch(const CheckSettings& settings);

    void setFormat(const VideoFormat& format);
    /// One that is not at the left edge, until the format is next set.
    void leaveOutStamp(const Rectangle& area);
    /// Each run of such frames gets one fault, as it passes its limit. The pixels before
    /// `firstPixel` are a stamp.
    std::optional<Fault> watch(uint64_t frame, const ConstFrameView& picture, unsigned firstPixel);

private:
    struct Run {
        unsigned limit = 0;
        uint64_t first = 0;
        uint64_t frames = 0;

        bool passesLimit(bool goesOn, uint64_t frame);
        Fault fault(FaultKind kind, const char* what, const char* advice) const;
    };

    void makeDetectors();

    Regions regions_;
    VideoFormat format_;
    std::vector<Rectangle> ignored_;
    unsigned tolerance_;
    Run frozen_;
    Run black_;
    /// The fields of alternate video take turns, and each is like only its own kind.
    std::array<std::optional<FreezeDetector>, 2> freezes_;
    size_t turn_ = 0;
    std::optional<BlackDetector> blackness_;
};

} // namespace axv
