#include "fpga/script/toml_document.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// The length of the comment or quoted text that `text` starts with, or 0.
size_t lengthOfTomlProse(std::string_view text)
{
    const char mark = text.front();
    if (mark == '#')
        return std::min(text.find('\n'), text.size());
    if (mark != '"' && mark != '\'')
        return 0;
    const bool isTriple = text.starts_with(std::string(3, mark));
    const std::string_view quotes = text.substr(0, isTriple ? 3 : 1);
    size_t end = quotes.size();
    while (end < text.size() && !text.substr(end).starts_with(quotes))
        end += mark == '"' && text[end] == '\\' ? 2 : 1;
    // Triple quotes may have quotes of the text right before them.
    return std::min(isTriple ? text.find_first_not_of(mark, end) : end + 1, text.size());
}

/// toml++ recurses for each part of a name, without a limit, so this comes before it.
void refuseDeepNesting(std::string_view text, const std::string& path)
{
    constexpr int kMostLevels = 16;
    int dots = 0;
    int brackets = 0;
    for (size_t at = 0; at < text.size();
         at += std::max<size_t>(lengthOfTomlProse(text.substr(at)), 1)) {
        const auto isOneOf = [&](std::string_view letters) {
            return letters.find(text[at]) != std::string_view::npos;
        };
        dots = isOneOf("=,[]{}\n") ? 0 : dots + isOneOf(".");
        brackets += isOneOf("[{") - isOneOf("]}");
        if (dots >= kMostLevels || brackets > kMostLevels)
            throw Error(ErrorKind::Settings,
                        "{}, line {}: {} past the limit of {} levels of nesting.", quote(path),
                        1 + std::count(text.begin(), text.begin() + at, '\n'),
                        dots > 0 ? "a dotted name is" : "brackets are", kMostLevels);
    }
}

} // namespace

toml::table parseTomlDocument(std::string_view text, const std::string& path)
{
    refuseDeepNesting(text, path);
    try {
        return toml::parse(text);
    } catch (const toml::parse_error& error) {
        const size_t line = error.source().begin.line;
        const auto lines = split(text, '\n');
        throw Error(ErrorKind::Settings, "{}, line {}: {} is not TOML: {}.", quote(path), line,
                    quote(line >= 1 && line <= lines.size() ? lines[line - 1] : ""),
                    error.description());
    }
}

} // namespace axv
