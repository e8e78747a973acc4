#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "fpga/pattern/random_words.h"
#include "fpga/pattern/strip.h"
#include "fpga/video/kernels/row_kernel.h"

namespace axv {

/// For each component, a word for each pixel of a line.
using ColumnWords = std::array<std::vector<uint16_t>, kColorComponents>;

ColumnWords makeColumnWords(unsigned width);

/// Adds noise to a strip in its own layout, from column words that are put in that order once.
class StripNoise {
public:
    StripNoise(const Strip& strip, const ColumnWords& columns);

    /// Copies the whole row, adding noise to the strip's samples. `from` and `to` may be the same.
    void add(const Strip& strip, const uint8_t* from, uint8_t* to, const LineNoise& noise,
             Stores stores) const;

private:
    enum class Packing : uint8_t { Bytes, Words, Triples, Other };
    using Words = std::vector<uint16_t, CacheAlignedAllocator<uint16_t>>;

    /// The column words of the samples that have one place in their words.
    struct Table {
        unsigned shift;
        unsigned bits;
        Words words;
    };

    static Packing packingOf(const Strip& strip);
    Table& tableFor(unsigned shift, unsigned bits, size_t size);

    Packing packing_;
    std::vector<Table> tables_;
    bool hasGaps_ = false;
};

} // namespace axv
