#pragma once

#include <cstdint>

namespace axv {

/// A frame, or a field, as a VDMA sees it.
struct VdmaGeometry {
    uint64_t lineBytes = 0; // HSIZE
    uint64_t stride = 0;
    unsigned lines = 0; // VSIZE

    /// From the first byte to the last.
    uint64_t bytes() const { return lines == 0 ? 0 : stride * (lines - 1) + lineBytes; }
    bool operator==(const VdmaGeometry&) const = default;
};

} // namespace axv
