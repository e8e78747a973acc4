#pragma once

#include <concepts>
#include <cstdint>
#include <type_traits>

namespace axv {

template <std::unsigned_integral T>
constexpr T ceilDiv(T value, std::type_identity_t<T> divisor)
{
    return value / divisor + (value % divisor != 0 ? 1 : 0);
}

template <std::unsigned_integral T>
constexpr T roundUp(T value, std::type_identity_t<T> multiple)
{
    return ceilDiv(value, multiple) * multiple;
}

/// A word with its lowest `bits` bits set, for 0 to 32 bits.
constexpr uint32_t lowBits(unsigned bits)
{
    return static_cast<uint32_t>((uint64_t{1} << bits) - 1);
}

/// floor(value * numerator / denominator), exact wherever the result fits.
/// Written out because 32-bit Arm has no 128-bit integer.
constexpr uint64_t scale(uint64_t value, uint64_t numerator, uint64_t denominator)
{
    uint64_t product = 0;
    if (!__builtin_mul_overflow(value, numerator, &product))
        return product / denominator;

    const uint64_t rest = value % denominator;
    uint64_t quotient = 0;
    uint64_t remainder = 0;
    const auto add = [&](uint64_t term) {
        const bool carries = remainder >= denominator - term;
        remainder = carries ? remainder - (denominator - term) : remainder + term;
        quotient += carries ? 1 : 0;
    };
    for (int bit = 63; bit >= 0; --bit) {
        quotient *= 2;
        add(remainder);
        if ((numerator >> bit) & 1)
            add(rest);
    }
    return value / denominator * numerator + quotient;
}

} // namespace axv
