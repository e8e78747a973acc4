#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace axv {

inline constexpr unsigned kTextFormatVersion = 1;

/// A comment in a text file that is meant for us: `axivideo KIND [ARGUMENT]`.
struct Directive {
    enum class Kind : uint8_t { Version, Stream, Silence, Gap, Count, End, Unknown };

    Kind kind = Kind::Unknown;
    std::string argument;
};

/// The comment's text, without its marker.
std::string toString(const Directive& directive);

/// Sees through the quotes and separators that a spreadsheet adds. Empty for other comments.
std::optional<Directive> parseDirective(std::string_view comment);

/// Throws unless a version is one that can be read, and a silence is a number of nanoseconds.
void checkArgument(const Directive& directive);

/// Whether `comment` is a directive or the start of one.
bool startsDirective(std::string_view comment);

} // namespace axv
