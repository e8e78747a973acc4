#pragma once

#include <cstdint>
#include <string_view>

namespace axv {

struct HexToken {
    enum class Kind : uint8_t { Word, Address, Comment };

    Kind kind = Kind::Word;
    std::string_view text; // Without its `@` or `//`.
};

/// Splits the lines of a $readmemh file into tokens, and skips its block comments.
class HexScanner {
public:
    /// In a hex file a comma may only follow a word.
    enum class Commas : uint8_t { Follow, Part };

    HexScanner() = default;
    explicit HexScanner(Commas commas) : commasPart_(commas == Commas::Part) {}

    void feed(std::string_view line) { rest_ = line; }
    /// False once the line is used up.
    bool next(HexToken& token);

    bool inBlockComment() const { return inBlockComment_; }

private:
    std::string_view takeWord();

    std::string_view rest_;
    bool inBlockComment_ = false;
    bool commasPart_ = false;
};

} // namespace axv
