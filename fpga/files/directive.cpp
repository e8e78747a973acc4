#include "fpga/files/directive.h"

#include <algorithm>
#include <array>

#include "fpga/base/error.h"
#include "fpga/base/named.h"

namespace axv {

namespace {

constexpr std::string_view kKeyword = "axivideo";
constexpr std::string_view kPadding = " \t,;|\"'";

constexpr std::array<Named<Directive::Kind>, 6> kKindNames{{
    {Directive::Kind::Version, "version"},
    {Directive::Kind::Stream, "stream"},
    {Directive::Kind::Silence, "silence"},
    {Directive::Kind::Gap, "gap"},
    {Directive::Kind::Count, "count"},
    {Directive::Kind::End, "end"},
}};

std::string_view takeWord(std::string_view& text)
{
    text.remove_prefix(std::min(text.find_first_not_of(kPadding), text.size()));
    const std::string_view word = text.substr(0, text.find_first_of(kPadding));
    text.remove_prefix(word.size());
    return word;
}

} // namespace

std::string toString(const Directive& directive)
{
    return fmt::format("{} {}{}{}", kKeyword, nameIn(kKindNames, directive.kind),
                       directive.argument.empty() ? "" : " ", directive.argument);
}

std::optional<Directive> parseDirective(std::string_view comment)
{
    if (!equalsIgnoringCase(takeWord(comment), kKeyword))
        return std::nullopt;
    Directive directive{valueIn(kKindNames, takeWord(comment)).value_or(Directive::Kind::Unknown)};
    for (auto word = takeWord(comment); !word.empty(); word = takeWord(comment))
        directive.argument.append(directive.argument.empty() ? "" : " ").append(lowercase(word));
    return directive;
}

void checkArgument(const Directive& directive)
{
    const auto number = parseUnsigned(directive.argument);
    if (directive.kind == Directive::Kind::Version && number.value_or(0) == 0)
        throw Error(ErrorKind::Data, "{} is not a format version.", quote(directive.argument));
    if (directive.kind == Directive::Kind::Version && *number > kTextFormatVersion)
        throw Error(ErrorKind::Data,
                    "the file has format version {}, and this axivideo reads up to version {}. Use "
                    "a newer axivideo.",
                    *number, kTextFormatVersion);
    if (directive.kind == Directive::Kind::Silence && (!number || *number > INT64_MAX))
        throw Error(ErrorKind::Data, "{} is not a time in nanoseconds.", quote(directive.argument));
}

bool startsDirective(std::string_view comment)
{
    const std::string_view word = takeWord(comment);
    return equalsIgnoringCase(word, comment.empty() ? kKeyword.substr(0, word.size()) : kKeyword);
}

} // namespace axv
