#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace axv {

/// A line of xsdb's `mrd`, U-Boot's `md` or GDB's `x`: an address, a colon, and hex words.
struct DumpLine {
    uint64_t address = 0;
    /// With white space between them, and without the column of characters that may follow.
    std::string_view words;
    unsigned wordBytes = 0;
};

/// Empty for any other line, such as a prompt.
std::optional<DumpLine> parseDumpLine(std::string_view line);

} // namespace axv
