#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace axv {

/// How far down a header is looked for.
inline constexpr unsigned kMostTitleLines = 100;

/// Walks the cells of one CSV line without copying them.
class CsvCells {
public:
    /// A space as `separator` stands for any number of them.
    CsvCells(std::string_view line, char separator) : rest_(line), separator_(separator) {}

    /// The next cell, without its quotes and the space around it. False after the last.
    bool next(std::string_view& cell)
    {
        if (done_)
            return false;
        size_t end = 0;
        bool plain = true;
        for (; end < rest_.size() && rest_[end] != separator_; ++end)
            plain &= static_cast<signed char>(rest_[end]) >= '0';
        if (!plain || separator_ == ' ')
            return nextDressed(cell);
        cell = {rest_.data(), end};
        skipPast(end);
        return true;
    }

    /// Whether the line has ended inside quotes.
    bool hasOpenQuote() const { return openQuote_; }

private:
    bool nextDressed(std::string_view& cell);

    void skipPast(size_t separator)
    {
        done_ = separator == rest_.size();
        rest_.remove_prefix(done_ ? separator : separator + 1);
    }

    std::string_view rest_;
    char separator_;
    bool done_ = false;
    bool openQuote_ = false;
};

std::vector<std::string_view> cellsOf(std::string_view line, char separator);

/// What follows the `#`, if `line` is a comment.
std::optional<std::string_view> csvCommentIn(std::string_view line);

/// The levels that a spreadsheet or pandas writes: TRUE, 1.0 and 1.00E+00 are all 1.
std::string_view plainLevel(std::string_view cell);

/// Whether `line` has nothing but space, separators and quotes.
bool isEmptyCsvRow(std::string_view line);

} // namespace axv
