#pragma once

#include <cstddef>
#include <cstdint>

#include "fpga/video/row_mask.h"

namespace axv {

/// Whether two rows have the same samples, from byte `first` on.
bool samplesAreEqual(const uint8_t* left, const uint8_t* right, const RowMask& mask, size_t first);

/// Copies a row's samples, with ones for its filler and zeros for its unused bits.
void copyNormalized(const uint8_t* from, const RowMask& mask, uint8_t* to);

} // namespace axv
