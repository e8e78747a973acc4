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
    void feed(std::string_view line) { rest_ = line; }
    /// False once the line is used up.
    bool next(HexToken& token);

    bool inBlockComment() const { return inBlockComment_; }

private:
    std::string_view takeWord();

    std::string_view rest_;
    bool inBlockComment_ = false;
};

} // namespace axv
