#include "fpga/backend/board/board_table.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <toml++/toml.h>

#include "fpga/base/error.h"
#include "fpga/base/join.h"

namespace axv {

namespace {

std::string canonical(std::string_view key)
{
    std::string result = lowercase(key);
    std::replace(result.begin(), result.end(), '_', '-');
    return result;
}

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

struct BoardTable::Builder {
    static BoardTable build(const toml::table& source, const std::string& path, std::string name,
                            unsigned line)
    {
        BoardTable table;
        table.path_ = path;
        table.name_ = std::move(name);
        table.line_ = line;
        for (const auto& [key, node] : source) {
            Entry entry{canonical(key.str()), key.source().begin.line, {}};
            if (const auto* child = node.as_table()) {
                const std::string prefix = table.name_.empty() ? "" : table.name_ + ".";
                // Never copied: GCC 12's variant crashes where a copy runs out of memory.
                entry.value.emplace<std::vector<BoardTable>>().push_back(
                    build(*child, path, prefix + entry.key, entry.line));
            } else if (const auto flag = node.value_exact<bool>()) {
                entry.value = *flag;
            } else if (const auto whole = node.value_exact<int64_t>()) {
                entry.value = *whole;
            } else if (const auto real = node.value_exact<double>()) {
                entry.value = *real;
            } else if (const auto text = node.value_exact<std::string>()) {
                entry.value = *text;
            }
            if (table.has(entry.key))
                table.refuse(entry.key, fmt::format("It is on line {} too.", entry.line));
            table.entries_.push_back(std::move(entry));
        }
        std::stable_sort(
            table.entries_.begin(), table.entries_.end(),
            [](const Entry& left, const Entry& right) { return left.line < right.line; });
        return table;
    }
};

BoardTable BoardTable::parse(std::string_view text, const std::string& path)
{
    refuseDeepNesting(text, path);
    try {
        return Builder::build(toml::parse(text), path, "", 1);
    } catch (const toml::parse_error& error) {
        const size_t line = error.source().begin.line;
        const auto lines = split(text, '\n');
        throw Error(ErrorKind::Settings, "{}, line {}: {} is not TOML: {}.", quote(path), line,
                    quote(line >= 1 && line <= lines.size() ? lines[line - 1] : ""),
                    error.description());
    }
}

const BoardTable::Entry* BoardTable::find(std::string_view key) const
{
    const auto entry = std::find_if(entries_.begin(), entries_.end(),
                                    [key](const Entry& each) { return each.key == key; });
    return entry != entries_.end() ? &*entry : nullptr;
}

BoardTable::Entry* BoardTable::ask(std::string_view key)
{
    if (std::find(asked_.begin(), asked_.end(), key) == asked_.end())
        asked_.emplace_back(key);
    return const_cast<Entry*>(find(key));
}

template <typename T>
T* BoardTable::typed(std::string_view key, std::string_view expected)
{
    Entry* entry = ask(key);
    if (entry != nullptr && !std::holds_alternative<T>(entry->value))
        refuse(key, fmt::format("It must be {}.", expected));
    return entry != nullptr ? &std::get<T>(entry->value) : nullptr;
}

void BoardTable::read(std::string_view key, bool& value)
{
    if (const auto* flag = typed<bool>(key, "true or false, without quotes"))
        value = *flag;
}

void BoardTable::read(std::string_view key, std::string& value)
{
    if (const auto* text = typed<std::string>(key, "text in quotes"))
        value = trimmed(*text);
}

void BoardTable::read(std::string_view key, double& value)
{
    const Entry* entry = ask(key);
    if (const auto* whole = entry != nullptr ? std::get_if<int64_t>(&entry->value) : nullptr)
        value = static_cast<double>(*whole);
    else if (const auto* real = typed<double>(key, "a number, without quotes"))
        value = *real;
}

void BoardTable::read(std::string_view key, uint64_t& value, uint64_t least, uint64_t most)
{
    // By way of a double, so that a clock may be written as 148.5e6.
    double number = 0;
    read(key, number);
    if (!has(key))
        return;
    if (number != std::floor(number))
        refuse(key, fmt::format("It must be a whole number, not {}.", number));
    if (number < static_cast<double>(least) || number > static_cast<double>(most))
        refuse(key, fmt::format("It must be from {} to {}, not {}.", least, most, number));
    value = static_cast<uint64_t>(number);
}

void BoardTable::read(std::string_view key, unsigned& value, unsigned least, unsigned most)
{
    uint64_t wide = value;
    read(key, wide, least, most);
    value = static_cast<unsigned>(wide);
}

void BoardTable::readVersion(unsigned& major, unsigned least, unsigned most)
{
    constexpr std::string_view kKey = "version";
    const Entry* entry = ask(kKey);
    if (entry == nullptr)
        return;

    double number = 0;
    if (const auto* text = std::get_if<std::string>(&entry->value)) {
        std::string_view digits = split(*text, '.').front();
        digits.remove_prefix(digits.starts_with('v') || digits.starts_with('V') ? 1 : 0);
        number = static_cast<double>(parseUnsigned(digits).value_or(0));
    } else {
        read(kKey, number);
    }
    if (!(number >= least && number < most + 1))
        refuse(kKey, least == most ? fmt::format("Only version {} is supported.", least)
                                   : fmt::format("Versions {} to {} are supported.", least, most));
    major = static_cast<unsigned>(number);
}

BoardTable* BoardTable::table(std::string_view key)
{
    auto* tables = typed<std::vector<BoardTable>>(key, "a table");
    return tables != nullptr ? &tables->front() : nullptr;
}

std::vector<BoardTable*> BoardTable::tablesUnder(std::string_view key)
{
    std::vector<BoardTable*> tables;
    BoardTable* group = table(key);
    for (size_t i = 0; group != nullptr && i < group->entries_.size(); ++i) {
        Entry& entry = group->entries_[i];
        auto* child = std::get_if<std::vector<BoardTable>>(&entry.value);
        if (child == nullptr)
            group->refuse(entry.key,
                          fmt::format("Each core has a table with a name of its own, such "
                                      "as [{}.main].",
                                      key));
        tables.push_back(&child->front());
    }
    return tables;
}

void BoardTable::refuseUnknownKeys() const
{
    for (const Entry& entry : entries_) {
        if (std::find(asked_.begin(), asked_.end(), entry.key) == asked_.end())
            refuse(entry.key,
                   fmt::format("This key is unknown. The keys here are {}.", join(asked_, ", ")));
    }
}

void BoardTable::refuse(std::string_view key, const std::string& reason) const
{
    const Entry* entry = find(key);
    throw Error(ErrorKind::Settings, "{}, line {}, key {}: {}", quote(path_),
                entry != nullptr ? entry->line : line_,
                quote(name_.empty() ? std::string(key) : fmt::format("{}.{}", name_, key)), reason);
}

} // namespace axv
