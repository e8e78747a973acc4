#pragma once

#include <array>
#include <cstdint>

#include "fpga/base/arithmetic.h"

namespace axv::gpio {

/// The lines of channel 2 count from here, however narrow channel 1 is.
inline constexpr unsigned kLinesPerBank = 32;

/// What the product guide calls a channel.
struct Bank {
    enum class Pins : uint8_t { Both, Outputs, Inputs };

    unsigned width = 0; // 0 if it was not built.
    Pins pins = Pins::Both;
    uint32_t levels = 0; // Both at power-on.
    uint32_t inputs = 0xffff'ffff;

    uint32_t mask() const { return width == 0 ? 0 : lowBits(width); }
};

struct Config {
    std::array<Bank, 2> banks{Bank{.width = kLinesPerBank}, Bank{}};
    bool hasInterrupt = false;
};

constexpr unsigned bankOf(unsigned line)
{
    return line / kLinesPerBank;
}

constexpr uint32_t bitOf(unsigned line)
{
    return 1U << line % kLinesPerBank;
}

} // namespace axv::gpio
