#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "fpga/pattern/stamp_finder.h"

namespace axv {

/// Neighbouring lines whose stamps say the same.
struct StampRun {
    unsigned line = 0;
    unsigned lines = 0;
    std::optional<uint32_t> number; // Empty where they cannot be read.
    uint64_t word = 0;
};

/// Reads the stamp on every line of a picture. It finds how wide the cells have become, and
/// remembers that for the next picture.
///
/// A crop, a letterbox or a mirror is the same for every frame, so the first stamp settles those. A
/// picture whose stamp lies elsewhere than the one before was damaged, and reads as having none.
class StampReader {
public:
    StampReader(const Layout& layout, unsigned width, unsigned height);

    /// All the lines but a letterbox's bars, from the top, or nothing if none has a stamp. Valid
    /// until the next call. Only a stamp that `isDue` is found cropped, between side bars, mirrored
    /// or at under a pixel to a cell: that search takes longer, and a pattern could fool it.
    std::span<const StampRun> read(const ConstFrameView& picture, bool isDue = false);

    /// The width at which the pictures were stamped, where that is known. It tells a crop or a box
    /// from a picture that was displaced. Otherwise only the far end of the lines can.
    void setStampedWidth(unsigned width) { stampedWidth_ = width; }

    /// See mayShowStamp().
    bool topLineMayShow(const ConstFrameView& picture, uint64_t frame);

    /// Of the latest stamp that was read.
    const std::optional<StampGeometry>& geometry() const { return geometry_; }
    /// The stamp stands beside a bar, but no picture has yet shown where the other bar starts. One
    /// with a plain edge looks the same when it is displaced.
    bool isBoxInDoubt() const { return geometry_ && geometry_->isBetweenSideBars() && !isBoxed_; }

private:
    enum class Move : uint8_t { CropOrBox, InDoubt, Displacement };

    std::span<const StampRun> locate(const ConstFrameView& picture, bool isDue);
    std::span<const uint8_t> levelsOf(const uint8_t* row, unsigned pixels, bool mirrored = false);
    std::optional<StampGeometry> search(const ConstFrameView& picture);
    std::optional<StampGeometry> searchWidely(const ConstFrameView& picture, unsigned quarter);
    Move judgeMove(const ConstFrameView& picture, StampGeometry geometry);
    bool followsLatest() const;
    std::span<const StampRun> adopt(const ConstFrameView& picture, StampGeometry found);
    void findBars(const ConstFrameView& picture);
    std::span<const StampRun> withoutBars();
    /// Both return how many lines have a stamp.
    unsigned readRuns(const ConstFrameView& picture, StampGeometry geometry);
    unsigned judgeRuns();

    // Stamps are grey, so green or luma tells all.
    RowLayout row_;
    unsigned bits_ = 0;
    std::vector<uint32_t> offsets_; // Of each pixel's sample in its row, in bits.
    std::vector<uint8_t> levels_;
    std::optional<StampGeometry> geometry_;
    std::vector<StampRun> runs_;
    std::optional<uint32_t> latest_;
    unsigned stampedWidth_ = 0;
    bool isBoxed_ = false;
};

} // namespace axv
