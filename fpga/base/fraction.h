#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace axv {

using Nanoseconds = std::chrono::nanoseconds;

/// A frame rate or an aspect ratio. As in GStreamer, a rate of 0/1 is variable.
struct Fraction {
    uint32_t numerator = 0;
    uint32_t denominator = 1;

    bool isZero() const { return numerator == 0; }
    bool operator==(const Fraction& other) const
    {
        return uint64_t{numerator} * other.denominator == uint64_t{other.numerator} * denominator;
    }
};

std::string toString(Fraction fraction);
/// "30000/1001" or "25". Both terms must fit a signed 32-bit integer, as they must in caps.
std::optional<Fraction> parseFraction(std::string_view text);

/// When frame `index` starts. Derived from the count, so it never drifts. `rate` is not zero.
Nanoseconds timeOfFrame(uint64_t index, Fraction rate);
/// The frame that is showing at `time`: the exact inverse of timeOfFrame().
uint64_t frameAtTime(Nanoseconds time, Fraction rate);

} // namespace axv
