#include "fpga/backend/rtl/hdl/tokens.h"

#include <algorithm>
#include <cctype>
#include <cstdint>

namespace axv::hdl {

namespace {

bool isWordLetter(char letter)
{
    return std::isalnum(static_cast<uint8_t>(letter)) != 0 || letter == '_' || letter == '$';
}

size_t wordLength(std::string_view text)
{
    return static_cast<size_t>(std::find_if_not(text.begin() + 1, text.end(), isWordLetter) -
                               text.begin());
}

size_t lengthThrough(std::string_view text, std::string_view end, size_t start)
{
    const size_t at = text.find(end, start);
    return at == std::string_view::npos ? text.size() : at + end.size();
}

size_t stringLength(std::string_view text, bool hasEscapes)
{
    size_t at = 1;
    while (at < text.size() && text[at] != '"' && text[at] != '\n')
        at += hasEscapes && text[at] == '\\' ? 2 : 1;
    return std::min(at + 1, text.size());
}

/// To the end of a line that no backslash continues.
size_t macroLength(std::string_view text)
{
    size_t at = 0;
    do {
        at = lengthThrough(text, "\n", at);
    } while (at < text.size() &&
             (text.substr(0, at).ends_with("\\\n") || text.substr(0, at).ends_with("\\\r\n")));
    return at;
}

struct Lexeme {
    size_t length = 1;
    bool counts = true;
};

Lexeme nextOfVerilog(std::string_view rest, const std::vector<Token>& before)
{
    const size_t count = before.size();
    if (count >= 2 && before[count - 2].text == "`define" &&
        before.back().text.end() == rest.begin())
        return {macroLength(rest), false};
    if (rest.starts_with("//"))
        return {lengthThrough(rest, "\n", 2), false};
    if (rest.starts_with("(*") && (count == 0 || before.back().text != "@"))
        return {lengthThrough(rest, "*)", 1), false};
    if (rest.front() == '"')
        return {stringLength(rest, true)};
    if (rest.front() == '\\')
        return {std::min(rest.find_first_of(" \t\r\n"), rest.size())};
    if (isWordLetter(rest.front()) || rest.front() == '`' || rest.front() == '\'')
        return {wordLength(rest)};
    return {isOneOf(rest.substr(0, 2), {"::", "<=", ">=", "==", "!="}) ? 2U : 1U};
}

Lexeme nextOfVhdl(std::string_view rest, const std::vector<Token>& /*before*/)
{
    if (rest.starts_with("--"))
        return {lengthThrough(rest, "\n", 2), false};
    if (rest.front() == '"')
        return {stringLength(rest, false)};
    // Not so in std_logic'('1').
    if (rest.size() > 4 && rest[0] == '\'' && rest[2] == '\'' &&
        (rest[1] != '(' || rest[4] != '\''))
        return {3};
    if (isWordLetter(rest.front()))
        return {wordLength(rest)};
    return {isOneOf(rest.substr(0, 2), {":=", "=>", "<="}) ? 2U : 1U};
}

std::vector<Token> tokensOf(std::string_view text,
                            Lexeme (*next)(std::string_view, const std::vector<Token>&))
{
    std::vector<Token> tokens;
    for (unsigned line = 1; !text.empty();) {
        Lexeme lexeme = text.starts_with("/*") ? Lexeme{lengthThrough(text, "*/", 2), false}
                                               : next(text, tokens);
        const std::string_view taken = text.substr(0, lexeme.length);
        if (lexeme.counts && std::isgraph(static_cast<uint8_t>(taken.front())) != 0)
            tokens.push_back({taken, line});
        line += static_cast<unsigned>(std::count(taken.begin(), taken.end(), '\n'));
        text.remove_prefix(taken.size());
    }
    return tokens;
}

} // namespace

bool Token::isName() const
{
    return std::isalpha(static_cast<uint8_t>(text.front())) != 0 || text.front() == '_' ||
           text.front() == '\\';
}

std::vector<Token> verilogTokens(std::string_view text)
{
    return tokensOf(text, nextOfVerilog);
}

std::vector<Token> vhdlTokens(std::string_view text)
{
    return tokensOf(text, nextOfVhdl);
}

bool isOneOf(std::string_view word, std::initializer_list<std::string_view> words)
{
    return std::find(words.begin(), words.end(), word) != words.end();
}

bool isListed(std::string_view word, std::string_view list)
{
    for (size_t at = list.find(word); !word.empty() && at != std::string_view::npos;
         at = list.find(word, at + 1)) {
        const size_t end = at + word.size();
        if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' '))
            return true;
    }
    return false;
}

size_t after(Tokens tokens, size_t at)
{
    int depth = 0;
    while (at < tokens.size()) {
        const char first = tokens[at++].text.front();
        depth += first == '(' || first == '[' || first == '{' ? 1 : 0;
        depth -= first == ')' || first == ']' || first == '}' ? 1 : 0;
        if (depth <= 0)
            break;
    }
    return std::min(at, tokens.size());
}

Tokens within(Tokens tokens, size_t at)
{
    const size_t end = after(tokens, at);
    return end < at + 2 ? Tokens() : tokens.subspan(at + 1, end - at - 2);
}

size_t findOutside(Tokens tokens, std::string_view text, size_t at)
{
    while (at < tokens.size() && tokens[at].text != text)
        at = after(tokens, at);
    return std::min(at, tokens.size());
}

std::vector<Tokens> piecesOf(Tokens tokens, std::string_view separator)
{
    std::vector<Tokens> pieces;
    while (!tokens.empty()) {
        const size_t end = findOutside(tokens, separator);
        if (end > 0)
            pieces.push_back(tokens.first(end));
        tokens = from(tokens, end + 1);
    }
    return pieces;
}

Tokens from(Tokens tokens, size_t at)
{
    return tokens.subspan(std::min(at, tokens.size()));
}

std::string spelling(Tokens tokens)
{
    std::string text;
    for (size_t at = 0; at < tokens.size(); ++at) {
        if (at > 0 && tokens[at - 1].text.end() != tokens[at].text.begin())
            text += ' ';
        text += tokens[at].text;
    }
    return text;
}

std::string escaped(std::string_view name)
{
    return std::string("\\").append(name).append(" ");
}

} // namespace axv::hdl
