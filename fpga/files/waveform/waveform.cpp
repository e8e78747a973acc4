#include "fpga/files/waveform/waveform.h"

#include <array>

#include <fmt/core.h>

namespace axv {

namespace {

bool isAboutClock(const std::string& guess)
{
    return guess.find("as its clock,") != std::string::npos;
}

/// In the file's own unit, unless that is less than `leastUnit`. By digits, so that none is lost.
std::string nameTime(Moment moment, unsigned exponent, unsigned leastUnit)
{
    constexpr std::array kUnits{"fs", "ps", "ns", "us", "ms", "s"};
    const unsigned unit = std::clamp(exponent / 3, leastUnit, 5U);
    std::string digits = std::to_string(moment);
    if (exponent >= 3 * unit)
        return fmt::format("{}{} {}", digits,
                           std::string(moment == 0 ? 0 : exponent - 3 * unit, '0'), kUnits[unit]);
    const size_t decimals = 3 * unit - exponent;
    digits = fmt::format("{:0{}}", moment, decimals + 1);
    digits.insert(digits.end() - static_cast<ptrdiff_t>(decimals), '.');
    digits.erase(digits.find_last_not_of('0') + 1);
    if (digits.ends_with('.'))
        digits.pop_back();
    return fmt::format("{} {}", digits, kUnits[unit]);
}

} // namespace

std::string Timeline::name(Moment moment) const
{
    constexpr unsigned kNanoseconds = 2;
    return exponent ? nameTime(moment, *exponent, kNanoseconds)
                    : fmt::format("{} {}", noun, moment);
}

std::string Timeline::unit() const
{
    return nameTime(1, *exponent, 0);
}

void forgetClock(WireGroup& group)
{
    group[WireRole::Clock].reset();
    std::erase_if(group.guesses, isAboutClock);
}

bool hasDoubtfulClock(const WireGroup& group)
{
    return !group.has(WireRole::Clock) ||
           std::any_of(group.guesses.begin(), group.guesses.end(), isAboutClock);
}

} // namespace axv
