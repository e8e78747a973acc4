#pragma once

#include <cstdint>

#include "fpga/video/colorimetry.h"

namespace axv {

inline constexpr int64_t kWholeWeight = 10000;

/// Kr and Kb, as parts of kWholeWeight.
struct LumaWeights {
    int64_t red;
    int64_t blue;
};

constexpr LumaWeights weightsOf(ColorMatrix matrix)
{
    switch (matrix) {
    case ColorMatrix::Fcc:
        return {3000, 1100};
    case ColorMatrix::Bt709:
        return {2126, 722};
    case ColorMatrix::Smpte240M:
        return {2120, 870};
    case ColorMatrix::Bt2020:
        return {2627, 593};
    default:
        return {2990, 1140};
    }
}

} // namespace axv
