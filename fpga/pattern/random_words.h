#pragma once

#include <algorithm>
#include <cstdint>

#include "fpga/base/arithmetic.h"

// The arithmetic of noise and stuck pixels. A sample's random word joins a word of its column with
// a word of its line, so only one multiplication is left to do for each sample.

namespace axv {

inline constexpr uint16_t kColumnSeed = 0xace1;

/// A xorshift that visits every word but zero.
constexpr uint16_t nextColumnWord(uint16_t word)
{
    word ^= static_cast<uint16_t>(word << 7);
    word ^= static_cast<uint16_t>(word >> 9);
    word ^= static_cast<uint16_t>(word << 8);
    return word;
}

/// Makes line words from counters.
constexpr uint32_t scramble(uint32_t word)
{
    for (int round = 0; round < 3; ++round) {
        word += 0x9e3779b9;
        word ^= word >> 16;
        word += word << 5;
        word ^= word >> 7;
        word += word << 11;
    }
    return word;
}

constexpr uint16_t lineFlip(uint32_t lineWord)
{
    return static_cast<uint16_t>(lineWord);
}

constexpr uint16_t lineFactor(uint32_t lineWord)
{
    return static_cast<uint16_t>(lineWord >> 16 | 1);
}

constexpr uint16_t randomWord(uint16_t columnWord, uint32_t lineWord)
{
    return static_cast<uint16_t>((uint32_t{columnWord} ^ lineFlip(lineWord)) *
                                 lineFactor(lineWord));
}

/// The noise of one line.
struct LineNoise {
    /// Deeper samples get the noise of this depth, doubled, so that it fits a signed word.
    static constexpr unsigned kDeepest = 15;

    uint32_t lineWord;
    unsigned gain;

    constexpr int16_t peak(unsigned bits) const
    {
        return static_cast<int16_t>(gain << std::min(bits, kDeepest) >> 8);
    }

    constexpr uint32_t addTo(uint32_t sample, unsigned bits, uint16_t columnWord) const
    {
        const auto random = static_cast<int16_t>(randomWord(columnWord, lineWord));
        const int noise = ((random * peak(bits) + 0x4000) >> 15) * (bits > kDeepest ? 2 : 1);
        return static_cast<uint32_t>(
            std::clamp(static_cast<int>(sample) + noise, 0, static_cast<int>(lowBits(bits))));
    }
};

} // namespace axv
