#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

// Numbers as people type and paste them.

namespace axv::cli {

/// 0x15810, 0x0001_5810, 15810h, 32'h15810, 0b101 or 88080. Without a mark, it is hex if it has a
/// letter or a leading zero, as in a memory dump. Empty unless it is a number of up to 32 bits.
/// Says so on standard error if it takes for decimal what hex would give another value.
std::optional<uint32_t> parseWordAloud(std::string_view text);

} // namespace axv::cli
