#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fpga/base/text.h"

namespace axv {

/// An enumerator as users type it. One array of these serves files, messages and properties.
template <typename Enum>
struct Named {
    Enum value;
    const char* name;
    const char* description = nullptr;
};

template <typename Table, typename Enum>
constexpr std::string_view nameIn(const Table& table, Enum value)
{
    for (const auto& entry : table) {
        if (entry.value == value)
            return entry.name;
    }
    return "unknown";
}

template <typename Table>
auto valueIn(const Table& table, std::string_view name) -> std::optional<decltype(table[0].value)>
{
    for (const auto& entry : table) {
        if (equalsIgnoringCase(entry.name, name))
            return entry.value;
    }
    return std::nullopt;
}

/// "a, b, c", for an error that lists the choices.
template <typename Table>
std::string namesIn(const Table& table)
{
    std::string names;
    for (const auto& entry : table)
        names.append(names.empty() ? "" : ", ").append(entry.name);
    return names;
}

} // namespace axv
