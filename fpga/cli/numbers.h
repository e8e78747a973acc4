#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "fpga/base/error.h"
#include "fpga/base/frequency.h"
#include "fpga/base/named.h"

// Numbers and choices as people type and paste them.

namespace axv::cli {

/// 0x15810, 0x0001_5810, 15810h, 32'h15810, 0b101 or 88080. Without a mark, it is hex if it has a
/// letter or a leading zero, as in a memory dump. Empty unless it is a number of up to 32 bits.
/// Says so on standard error if it takes for decimal what hex would give another value.
std::optional<uint32_t> parseWordAloud(std::string_view text);

/// This and the following throw, naming `option`.
void requireWithin(std::string_view option, double value, double least, double most);

template <typename Table>
auto parseChoice(std::string_view option, const Table& table, std::string_view text)
{
    if (const auto value = valueIn(table, text))
        return *value;
    throw Error(ErrorKind::Settings, "{} is one of {}, not {}.", option, namesIn(table),
                quote(text));
}

} // namespace axv::cli
