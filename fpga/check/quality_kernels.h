#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace axv {

struct SampleErrors {
    uint64_t squares = 0;
    unsigned greatest = 0;

    void add(const SampleErrors& more)
    {
        squares += more.squares;
        greatest = std::max(greatest, more.greatest);
    }
};

/// Over the bytes for which `mask` is set; over all if it is null.
SampleErrors byteErrors(const uint8_t* left, const uint8_t* right, const uint8_t* mask,
                        size_t count);
/// Over the bits of `mask` in each 16-bit word.
SampleErrors wordErrors(const uint8_t* left, const uint8_t* right, uint16_t mask, size_t count);

/// SSIM is taken over windows of 2x2 blocks, which overlap by one block.
inline constexpr unsigned kSsimBlock = 4;

using BlockRows = std::array<const uint8_t*, kSsimBlock>;

/// For each block of a row, with s the sum and d the difference of two samples: the totals of s,
/// d, s² and d². They say as much as SSIM's usual five, and take fewer products.
using BlockSums = std::array<float*, 4>;

void sumByteBlocks(const BlockRows& left, const BlockRows& right, size_t blocks,
                   const BlockSums& sums);
void sumWordBlocks(const BlockRows& left, const BlockRows& right, uint16_t mask, size_t blocks,
                   const BlockSums& sums);

/// The total SSIM of the windows that start at blocks `begin` to `end` of two neighbouring rows.
double sumWindows(const BlockSums& above, const BlockSums& below, size_t begin, size_t end,
                  unsigned peak);

} // namespace axv
