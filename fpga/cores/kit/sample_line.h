#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "fpga/stream/bus_format.h"
#include "fpga/video/repacker.h"

// A line of TDATA as the numbers on a core's wires, whatever they mean.

namespace axv {

inline constexpr unsigned kMostLanes = 4;
/// Rows may be read and written up to the next multiple of this, so that loops need no remainder.
inline constexpr size_t kSampleBlock = 16;

/// In a form that tells a compiler that a loop up to it has no remainder.
constexpr size_t inWholeBlocks(size_t pixels)
{
    return (pixels + kSampleBlock - 1) & ~(kSampleBlock - 1);
}

/// How a core reads or drives TDATA. A pixel is `lanes` numbers, the first in the lowest bits.
struct LaneFormat {
    unsigned lanes = 3;
    unsigned bits = 8;
    /// A group is a beat, unless pixels run on across beats.
    unsigned groupPixels = 1;
    size_t groupBytes = 3;
    size_t beatBytes = 3;

    /// With the pixels a clock, component width and TDATA of `bus`.
    static LaneFormat on(const BusFormat& bus, unsigned lanes)
    {
        return {lanes, bus.componentWidth, bus.pixelsPerClock, bus.beatBytes(), bus.beatBytes()};
    }
    /// In the fewest bytes.
    static LaneFormat tight(unsigned lanes, unsigned bits, unsigned pixelsPerClock)
    {
        const size_t bytes = ceilDiv(lanes * bits * pixelsPerClock, 8);
        return {lanes, bits, pixelsPerClock, bytes, bytes};
    }
    size_t bytesOf(size_t pixels) const { return ceilDiv(pixels, groupPixels) * groupBytes; }

    bool operator==(const LaneFormat&) const = default;
};

/// A row of samples for each lane. Each has a spare sample before its first and after its last.
using LaneRows = std::array<uint16_t*, kMostLanes>;

/// Keeps its memory from line to line.
class SampleLine {
public:
    /// Loses the samples if it has to grow.
    void reserve(size_t pixels);
    const LaneRows& rows() const { return rows_; }

private:
    std::vector<uint16_t> samples_;
    size_t room_ = 0;
    LaneRows rows_{};
};

/// Alternating chroma from two rows: each pair of pixels gets its mean of each, rounded down.
void halveChroma(const uint16_t* first, const uint16_t* second, uint16_t* halved, size_t pixels);
/// The reverse: both pixels of a pair get both of its samples.
void repeatChroma(const uint16_t* halved, uint16_t* first, uint16_t* second, size_t pixels);

/// Moves lines of any length between beats and samples.
class LaneCoder {
public:
    enum class Way : uint8_t { Unpack, Pack };

    LaneCoder(const LaneFormat& format, Way way);

    const LaneFormat& format() const { return format_; }

    /// The pixels that `bytes` lacks are zero.
    void unpack(std::span<const uint8_t> bytes, size_t pixels, SampleLine& line);
    /// Valid until the next call.
    std::span<const uint8_t> pack(const SampleLine& line, size_t pixels);

private:
    LaneFormat format_;
    size_t blockPixels_;
    Repacker repacker_; // Of one block.
    std::vector<uint8_t> bytes_;
};

} // namespace axv
