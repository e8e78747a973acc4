#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/check/difference.h"
#include "fpga/stream/fault.h"

namespace axv {

struct Diagnosis {
    std::string cause; // As messages and reports name it.
    std::string message;
    std::vector<FaultDetail> details;
};

// Both name a cause only if it accounts for the whole difference, and both do a limited amount of
// work for a picture of a given size.

/// components-swapped, flipped, stuck-bit, range or shifted.
std::optional<Diagnosis> diagnoseSamples(const PicturePair& pair);

/// pixel-size or stride: memory that was written and read at different steps. The views are the
/// pictures of `pair` as they lie in memory.
std::optional<Diagnosis> diagnoseAddressing(const PicturePair& pair, const ConstFrameView& expected,
                                            const ConstFrameView& observed);

} // namespace axv
