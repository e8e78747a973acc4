#include "fpga/base/csv_cells.h"

#include "fpga/base/text.h"

namespace axv {

namespace {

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

} // namespace axv
