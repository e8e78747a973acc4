#include "fpga/base/csv_cells.h"

#include <algorithm>

#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr std::string_view kFiller = ",;\t| \"'\xc2\xa0";

/// Spreadsheets also pad with no-break spaces.
std::string_view unpadded(std::string_view text)
{
    constexpr std::string_view kNoBreakSpace = "\xc2\xa0";
    for (;;) {
        text = trimmed(text);
        if (text.starts_with(kNoBreakSpace))
            text.remove_prefix(kNoBreakSpace.size());
        else if (text.ends_with(kNoBreakSpace))
            text.remove_suffix(kNoBreakSpace.size());
        else
            return text;
    }
}

/// "00ff", '00ff', and the two ways to keep a spreadsheet from making a number: ="00ff" and '00ff.
std::string_view unquoted(std::string_view text)
{
    if (text.starts_with("=\""))
        text.remove_prefix(1);
    if (text.starts_with('"') || text.starts_with('\'')) {
        const char mark = text.front();
        text.remove_prefix(1);
        if (text.ends_with(mark))
            text.remove_suffix(1);
    }
    return unpadded(text);
}

} // namespace

bool CsvCells::nextDressed(std::string_view& cell)
{
    if (separator_ == ' ') {
        rest_ = trimmed(rest_);
        if (rest_.empty())
            return false;
    }
    // A quote in the middle of a cell, as in 7", is just a character.
    const size_t first = rest_.find_first_not_of(" =");
    const bool quoted = first != std::string_view::npos && rest_[first] == '"';
    size_t end = 0;
    for (; end < rest_.size() && (openQuote_ || rest_[end] != separator_); ++end)
        openQuote_ ^= quoted && rest_[end] == '"';
    cell = unquoted(unpadded(rest_.substr(0, end)));
    skipPast(end);
    return true;
}

std::vector<std::string_view> cellsOf(std::string_view line, char separator)
{
    std::vector<std::string_view> cells;
    CsvCells walker(line, separator);
    for (std::string_view cell; walker.next(cell);)
        cells.push_back(cell);
    return cells;
}

std::optional<std::string_view> csvCommentIn(std::string_view line)
{
    const size_t first = line.find_first_not_of(kFiller);
    if (first == std::string_view::npos || line[first] != '#')
        return std::nullopt;
    // A spreadsheet writes what it could not compute as #NUM!, #N/A or ####.
    const std::string_view comment = line.substr(first + 1);
    const std::string_view cell = comment.substr(0, comment.find_first_of(kFiller));
    const bool isValue =
        cell.ends_with('!') || cell.ends_with('?') || cell == "N/A" ||
        (cell.starts_with("##") && comment.substr(cell.size()).find_first_of(",;\t|") == 0);
    return isValue ? std::nullopt : std::optional(comment);
}

std::string_view plainLevel(std::string_view cell)
{
    if (equalsIgnoringCase(cell, "true"))
        return "1";
    if (equalsIgnoringCase(cell, "false"))
        return "0";
    std::string_view rest = cell.substr(std::min<size_t>(cell.size(), 1));
    if (rest.starts_with('.') || rest.starts_with(','))
        rest.remove_prefix(std::min(rest.find_first_not_of('0', 1), rest.size()));
    return rest.empty() || equalsIgnoringCase(rest, "e+00") ? cell.substr(0, 1) : cell;
}

bool isEmptyCsvRow(std::string_view line)
{
    return line.find_first_not_of(kFiller) == std::string_view::npos;
}

} // namespace axv
