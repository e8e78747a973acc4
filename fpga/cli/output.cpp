#include "fpga/cli/output.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace axv::cli {

void printJson(const Json& json)
{
    // Names from users' files need not be UTF-8.
    fmt::print("{}\n", json.dump(2, ' ', false, Json::error_handler_t::replace));
}

Json whole(double value)
{
    return std::llround(value);
}

std::string megahertz(double hertz)
{
    return fmt::format("{:g} MHz", hertz / 1e6);
}

std::string gigabits(double bitsPerSecond)
{
    return fmt::format("{:.2f} Gb/s", bitsPerSecond / 1e9);
}

void printTable(std::string_view alignment, const std::vector<TableRow>& rows)
{
    std::vector<size_t> widths(alignment.size());
    for (const TableRow& row : rows) {
        for (size_t i = 0; i < row.size(); ++i)
            widths.at(i) = std::max(widths.at(i), row[i].size());
    }
    for (const TableRow& row : rows) {
        std::string line;
        for (size_t i = 0; i < row.size(); ++i) {
            const std::string padding(widths[i] - row[i].size(), ' ');
            line += "  " + (alignment[i] == '>' ? padding + row[i] : row[i] + padding);
        }
        line.erase(line.find_last_not_of(' ') + 1);
        fmt::print("{}\n", line);
    }
}

} // namespace axv::cli
