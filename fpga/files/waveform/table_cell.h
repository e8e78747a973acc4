#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fpga/files/waveform/wire_values.h"

namespace axv {

enum class Radix : uint8_t { Hex, Binary, Octal, Unsigned, Signed, Ascii };

/// By Vivado's names or SignalTap's.
std::optional<Radix> parseRadix(std::string_view name);

/// A column, and where its values go.
struct CellTarget {
    size_t column = 0;
    Radix radix = Radix::Hex;
    WirePlace place;
    unsigned firstBit = 0;
    unsigned bits = 1;
};

/// Stores any value that can be read without doubt. Else says why not, as a clause.
std::string storeCell(std::string_view cell, const CellTarget& target, WireValues& values);

/// The same for a cell that is plain digits, as nearly all are. False for any other.
bool storePlainCell(std::string_view cell, const CellTarget& target, WireValues& values);

} // namespace axv
