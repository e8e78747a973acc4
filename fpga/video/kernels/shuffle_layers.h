#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "fpga/video/kernels/shuffle_form.h"
#include "fpga/video/kernels/tile.h"

namespace axv {

/// One layer of a ShuffleStep, before it is known how its bytes are loaded.
struct LaneLayer {
    struct SourceByte {
        size_t source;
        size_t offset;

        bool operator==(const SourceByte&) const = default;
    };

    struct Lane {
        std::array<std::optional<SourceByte>, 2> bytes;
        uint16_t factor = 0;
        uint16_t mask = 0;
    };

    Shift shift;
    std::array<Lane, kMostVectorBytes / 2> lanes{};
};

// Both take runs in order of `to`.

/// The fewest rotating layers that carry `runs`, or one without a shift if they are whole bytes.
std::vector<LaneLayer> rotatingLayers(std::span<const BitRun> runs);

/// The fewest layers that carry `runs` by shifting to the left or right. None if it takes too many.
std::optional<std::vector<LaneLayer>> shiftingLayers(std::span<const BitRun> runs);

} // namespace axv
