#pragma once

#include <cstddef>
#include <cstdint>

#include "fpga/video/row_mask.h"

namespace axv {

/// Whether two rows have the same samples, from byte `first` on.
bool samplesAreEqual(const uint8_t* left, const uint8_t* right, const RowMask& mask, size_t first);

/// The greatest difference between two rows whose samples are bytes, from byte `first` on.
uint8_t greatestByteError(const uint8_t* left, const uint8_t* right, const RowMask& mask,
                          size_t first);

/// The greatest difference between two rows of words.
uint16_t greatestWordError(const uint16_t* left, const uint16_t* right, size_t count);

/// Copies a row's samples, with ones for its filler and zeros for its unused bits.
void copyNormalized(const uint8_t* from, const RowMask& mask, uint8_t* to);

} // namespace axv
