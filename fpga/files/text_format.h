#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "fpga/files/read_hints.h"

namespace axv {

enum class TextFormat : uint8_t {
    Csv, // A row a beat, of one stream.
    Hex,
    Vcd,
    Table,     // A logic analyser's CSV, or any other with a column for each signal.
    VhdlArray, // Not read, but often saved in place of a .coe.
    Blank,
    Other,
};

/// Tells the format from the first lines of a file. Empty if that takes more of them, which it
/// never does if `isAll` there is to see.
std::optional<TextFormat> recogniseText(std::string_view text, bool isAll, const ReadHints& hints);

} // namespace axv
