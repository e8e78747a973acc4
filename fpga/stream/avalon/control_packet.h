#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "fpga/stream/stream.h"

// Avalon-ST Video. SOP travels as TUSER[0] and EOP as TLAST. The first beat of each packet has its
// type in the lowest four bits, and nothing else.

namespace axv::avalon {

inline constexpr unsigned kVideoPacket = 0;
inline constexpr unsigned kControlPacket = 15;
/// After its header a control packet has this many nibbles, one at the bottom of each symbol.
inline constexpr unsigned kControlNibbles = 9;

inline unsigned packetType(const Run& first)
{
    return first.data[0] & 15U;
}

/// How a beat divides into symbols.
struct Symbols {
    unsigned bits = 8;
    unsigned count = 1;
};

/// Empty unless `bus` has a component width or a pixel layout.
std::optional<Symbols> symbolsOf(const BusSettings& bus);

/// What a control packet says of the fields that follow it.
struct Control {
    unsigned width = 0;
    unsigned lines = 0;
    std::optional<Field> field; // F0 is the top one.
    std::optional<Field> firstField;
    Symbols symbols;
};

/// Replaces `beats` with the whole packet.
void writeControl(const Control& control, size_t beatBytes, std::vector<uint8_t>& beats);
/// Reads the beats after the header. Where `bus` leaves the symbols open, their number tells.
std::optional<Control> readControl(std::span<const uint8_t> beats, const BusSettings& bus);

} // namespace axv::avalon
