#include "fpga/files/hex_scanner.h"

namespace axv {

namespace {

/// Quotes too, for a file that has been through a spreadsheet.
bool isSpace(char letter)
{
    return letter == ' ' || letter == '\t' || letter == '\f' || letter == '"';
}

/// These may follow a word, but not part two: "1,234" is what a spreadsheet makes of one.
bool isSeparator(char letter)
{
    return letter == ',' || letter == ';';
}

} // namespace

bool HexScanner::next(HexToken& token)
{
    while (!rest_.empty()) {
        if (inBlockComment_) {
            const size_t end = rest_.find("*/");
            inBlockComment_ = end == std::string_view::npos;
            rest_.remove_prefix(inBlockComment_ ? rest_.size() : end + 2);
        } else if (isSpace(rest_[0]) || isSeparator(rest_[0])) {
            rest_.remove_prefix(1);
        } else if (rest_.starts_with("/*")) {
            inBlockComment_ = true;
            rest_.remove_prefix(2);
        } else if (rest_.starts_with("//")) {
            token = {HexToken::Kind::Comment, rest_.substr(2)};
            rest_ = {};
            return true;
        } else {
            const std::string_view word = takeWord();
            token = word[0] == '@' ? HexToken{HexToken::Kind::Address, word.substr(1)}
                                   : HexToken{HexToken::Kind::Word, word};
            return true;
        }
    }
    return false;
}

std::string_view HexScanner::takeWord()
{
    size_t end = 1;
    while (end < rest_.size() && (rest_[end] > '/' || (rest_[end] != '/' && !isSpace(rest_[end]) &&
                                                       !(commasPart_ && rest_[end] == ','))))
        ++end;
    while (isSeparator(rest_[end - 1]))
        --end;
    const std::string_view word(rest_.data(), end);
    rest_.remove_prefix(end);
    return word;
}

} // namespace axv
