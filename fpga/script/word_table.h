#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fpga/script/script.h"

namespace axv {

/// Hex words as $readmemh takes them, in rising order. Throws, with the line, on anything else and
/// on a word of more than `bits`.
std::vector<TableWord> parseWordTable(std::string_view text, const std::string& path,
                                      unsigned bits);

/// Entries of `bits` each, packed into words of 32 bits from the lowest up.
std::vector<TableWord> packedTable(const std::vector<TableWord>& entries, unsigned bits);

} // namespace axv
