#include "fpga/base/fraction.h"

#include <limits>

#include <fmt/core.h>

#include "fpga/base/arithmetic.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr uint64_t kSecond = 1'000'000'000;

} // namespace

std::string toString(Fraction fraction)
{
    return fmt::format("{}/{}", fraction.numerator, fraction.denominator);
}

std::optional<Fraction> parseFraction(std::string_view text)
{
    constexpr uint64_t kLargest = std::numeric_limits<int32_t>::max();
    const auto terms = split(text, '/');
    const auto numerator = parseUnsigned(terms[0]);
    const auto denominator = terms.size() == 2 ? parseUnsigned(terms[1]) : 1;
    if (terms.size() > 2 || !numerator || !denominator || *denominator == 0 ||
        *numerator > kLargest || *denominator > kLargest)
        return std::nullopt;
    return Fraction{static_cast<uint32_t>(*numerator), static_cast<uint32_t>(*denominator)};
}

Nanoseconds timeOfFrame(uint64_t index, Fraction rate)
{
    return Nanoseconds(scale(index, kSecond * rate.denominator, rate.numerator));
}

uint64_t frameAtTime(Nanoseconds time, Fraction rate)
{
    const uint64_t index = scale(time.count(), rate.numerator, kSecond * rate.denominator);
    // Start times are rounded down, so the next frame may start on this very nanosecond.
    return timeOfFrame(index + 1, rate) <= time ? index + 1 : index;
}

} // namespace axv
