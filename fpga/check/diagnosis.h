#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/check/difference.h"
#include "fpga/check/hypothesis_tester.h"
#include "fpga/stream/fault.h"

namespace axv {

struct Diagnosis {
    std::string cause; // As messages and reports name it.
    std::string message;
    std::vector<FaultDetail> details;
};

/// Names a cause only if it accounts for the whole difference, and does a limited amount of work
/// for a picture of a given size. The views are the pictures of `pair` as they lie in memory.
std::optional<Diagnosis> diagnose(const PicturePair& pair, const ConstFrameView& expected,
                                  const ConstFrameView& observed);

// Its parts.

/// bytes-swapped, pixel-size or stride: memory that was written and read in different ways.
std::optional<Diagnosis> diagnoseAddressing(const PicturePair& pair, const ConstFrameView& expected,
                                            const ConstFrameView& observed);
/// color-matrix or bayer-phase. `trial` has the samples of `pair`.
std::optional<Diagnosis> diagnoseColour(const PicturePair& pair, HypothesisTester<uint16_t>& trial);
/// low-bits or corrupt-rows.
std::optional<Diagnosis> diagnoseExtent(const PicturePair& pair);

} // namespace axv
