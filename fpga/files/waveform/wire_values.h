#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "fpga/base/arithmetic.h"

namespace axv {

/// The lowest `bits` bits, for 1 to 64.
constexpr uint64_t maskOf(unsigned bits)
{
    return ~uint64_t{0} >> (64 - bits);
}

/// Bit n is bit n % 64 of word n / 64. Other bits of `to` are kept.
inline void copyBits(uint64_t* to, unsigned toBit, const uint64_t* from, unsigned fromBit,
                     unsigned bits)
{
    while (bits > 0) {
        const unsigned count = std::min({bits, 64 - toBit % 64, 64 - fromBit % 64});
        const uint64_t mask = maskOf(count) << toBit % 64;
        uint64_t& word = to[toBit / 64];
        word = (word & ~mask) | (from[fromBit / 64] >> fromBit % 64 << toBit % 64 & mask);
        toBit += count;
        fromBit += count;
        bits -= count;
    }
}

/// Where a wire is among WireValues: its words, in which X and Z are 0, and then as many that mark
/// those bits. The default is a place that is always low.
struct WirePlace {
    uint32_t offset = 0;
    uint32_t words = 1;

    uint32_t unknownOffset() const { return offset + words; }
};

/// The values of the wires that are watched, at one moment.
class WireValues {
public:
    WirePlace add(unsigned width)
    {
        const WirePlace place{static_cast<uint32_t>(words_.size()), ceilDiv(width, 64)};
        words_.resize(words_.size() + 2 * size_t{place.words});
        return place;
    }

    uint64_t* value(WirePlace place) { return &words_[place.offset]; }
    const uint64_t* value(WirePlace place) const { return &words_[place.offset]; }
    uint64_t* unknown(WirePlace place) { return &words_[place.unknownOffset()]; }
    const uint64_t* unknown(WirePlace place) const { return &words_[place.unknownOffset()]; }

    /// Sets up to 64 bits.
    void set(WirePlace place, unsigned firstBit, unsigned bits, uint64_t known, uint64_t unknowns)
    {
        if (place.words == 1) {
            const uint64_t kept = ~(maskOf(bits) << firstBit);
            uint64_t* words = value(place);
            words[0] = (words[0] & kept) | known << firstBit;
            words[1] = (words[1] & kept) | unknowns << firstBit;
        } else {
            setWide(place, firstBit, bits, known, unknowns);
        }
    }

    void setUnknown(WirePlace place, unsigned firstBit, unsigned bits)
    {
        for (unsigned bit = 0; bit < bits; bit += 64) {
            const unsigned count = std::min(bits - bit, 64U);
            set(place, firstBit + bit, count, 0, maskOf(count));
        }
    }

    void copyFrom(const WireValues& other, WirePlace place)
    {
        for (size_t word = place.offset, end = word + 2 * size_t{place.words}; word < end;
             word += 2) {
            words_[word] = other.words_[word];
            words_[word + 1] = other.words_[word + 1];
        }
    }

private:
    /// Apart, so that set() is small enough to be inlined.
    [[gnu::noinline]] void setWide(WirePlace place, unsigned firstBit, unsigned bits,
                                   uint64_t known, uint64_t unknowns)
    {
        copyBits(value(place), firstBit, &known, 0, bits);
        copyBits(unknown(place), firstBit, &unknowns, 0, bits);
    }

    std::vector<uint64_t> words_ = std::vector<uint64_t>(2);
};

} // namespace axv
