#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "fpga/check/check_settings.h"
#include "fpga/check/checksum_list.h"
#include "fpga/check/pixel_judge.h"

namespace axv {

/// What the frames should be: a reference, a checksum list, both or neither.
class Golden {
public:
    /// Throws if an input cannot be read.
    explicit Golden(const CheckSettings& settings);

    /// Needs a reference.
    void drawDifferenceIn(const std::string& path) { pixels_->drawDifferenceIn(path); }
    void setFormat(const VideoFormat& format, const RawFrameLayout& layout);
    void leaveOutStamp(const Rectangle& area)
    {
        if (pixels_)
            pixels_->leaveOutStamp(area);
    }
    bool needsChecksums() const { return list_.has_value(); }

    struct Frame {
        uint64_t number = 0;
        ConstFrameView picture;
        uint32_t checksum = 0;
        std::optional<StampGeometry> stamp; // Where it should have one.
        bool hasWholeStamp = false;
        bool isGuessed = false; // It has lost its stamp, and with that its number.
    };
    /// Its `pixels-differ` fault, if it has one.
    std::optional<Fault> judge(const Frame& frame);
    /// Whether frames without stamps can be looked for in it, and how far ahead.
    std::optional<uint64_t> reach() const;
    /// The number of a frame without a stamp. It must be judged next.
    uint64_t place(const Frame& frame, Aligner& aligner);
    /// How far from its number the frames lie that are the same picture.
    struct Shift {
        int64_t nearest = 0;
        int64_t greatest = 0;
    };
    /// Looks no farther than `reach`. Where nothing tells, the greatest is that.
    Shift shiftOf(const Frame& frame, uint64_t reach);

    /// The number of its first frame. Empty if it has no length, like a PNG.
    std::optional<uint64_t> first() const;
    /// Says how much of it is left after so many frames. Empty if nothing is.
    std::string shortfall(uint64_t frames);
    /// Raw frames do not state their size, and those of a larger one may divide into ours. Throws
    /// if the reference is longer than `frames`, and like none of them.
    void checkLikeness(uint64_t frames) const;
    /// The first pixels of each line that a stamp has kept from being compared.
    unsigned uncomparedColumns() const { return pixels_ ? pixels_->uncomparedColumns() : 0; }
    /// Null without a reference.
    const PixelJudge* pixelJudge() const { return pixels_ ? &*pixels_ : nullptr; }

private:
    Footage* footage() const { return pixels_ ? pixels_->reference().footage() : nullptr; }
    std::optional<Aligner::Fit> fit(uint64_t number, const Frame& frame);
    void moveTo(uint64_t number);

    std::optional<PixelJudge> pixels_;
    std::optional<ChecksumList> list_;
    std::string shape_;
    uint64_t frameBytes_ = 0;
};

} // namespace axv
