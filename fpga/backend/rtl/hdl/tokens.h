#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// The words and symbols of Verilog and VHDL, without the comments.

namespace axv::hdl {

struct Token {
    std::string_view text;
    unsigned line = 0;

    bool isName() const;
};

using Tokens = std::span<const Token>;

/// Attributes are left out, and a `define is its two first words.
std::vector<Token> verilogTokens(std::string_view text);
std::vector<Token> vhdlTokens(std::string_view text);

/// Empty past the end.
inline std::string_view textAt(Tokens tokens, size_t at)
{
    return at < tokens.size() ? tokens[at].text : std::string_view();
}

inline bool isNameAt(Tokens tokens, size_t at)
{
    return at < tokens.size() && tokens[at].isName();
}

bool isOneOf(std::string_view word, std::initializer_list<std::string_view> words);
/// Whether `word` is in a list that spaces part.
bool isListed(std::string_view word, std::string_view list);

/// The place after the token at `at`, or after all the brackets that it opens.
size_t after(Tokens tokens, size_t at);
/// What those brackets hold.
Tokens within(Tokens tokens, size_t at);
/// The first `text` from `at` on that is in no bracket, else the end.
size_t findOutside(Tokens tokens, std::string_view text, size_t at = 0);
/// The pieces between such separators that are not empty.
std::vector<Tokens> piecesOf(Tokens tokens, std::string_view separator);
/// From `at` on, if there are so many.
Tokens from(Tokens tokens, size_t at);
/// On one line, with a space wherever the source had a gap.
std::string spelling(Tokens tokens);

/// A name as Verilog takes it, be it a keyword or have it a dot.
std::string escaped(std::string_view name);

} // namespace axv::hdl
