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
class StampReader {
public:
    StampReader(const Layout& layout, unsigned width, unsigned height);

    /// All the lines, from the top, or nothing if none has a stamp. Valid until the next call.
    std::span<const StampRun> read(const ConstFrameView& picture);

    /// See mayShowStamp().
    bool topLineMayShow(const ConstFrameView& picture, uint64_t frame);

    /// Of the latest stamp that was read.
    const std::optional<StampGeometry>& geometry() const { return geometry_; }

private:
    std::span<const uint8_t> levelsOf(const uint8_t* row, unsigned pixels);
    std::optional<StampGeometry> search(const ConstFrameView& picture);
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
};

} // namespace axv
