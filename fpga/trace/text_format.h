#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace axv {

enum class TextFormat : uint8_t { Csv, Hex, Blank, Other };

/// Tells the format from the first lines of a file. Empty if that takes more of them, which it
/// never does if `isAll` there is to see.
std::optional<TextFormat> recogniseText(std::string_view text, bool isAll);

} // namespace axv
