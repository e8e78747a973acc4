#include "fpga/cores/kit/parameters.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "fpga/base/error.h"
#include "fpga/base/join.h"

namespace axv {

std::string canonicalKey(std::string_view key)
{
    std::string result = lowercase(key);
    std::replace(result.begin(), result.end(), '_', '-');
    return result;
}

Parameters::Entry& Parameters::insert(std::string_view key, unsigned line)
{
    Entry entry{canonicalKey(key), line, {}};
    if (has(entry.key))
        refuse(entry.key, fmt::format("It is on line {} too.", line));
    const auto later = std::ranges::upper_bound(entries_, line, {}, &Entry::line);
    return *entries_.insert(later, std::move(entry));
}

Parameters& Parameters::addTable(std::string_view key, unsigned line)
{
    Entry& entry = insert(key, line);
    Parameters& table = entry.value.emplace<std::vector<Parameters>>().emplace_back(path_);
    table.name_ = name_.empty() ? entry.key : name_ + "." + entry.key;
    table.line_ = line;
    return table;
}

Parameters::Entry& Parameters::assign(std::string_view key)
{
    const Entry* entry = find(canonicalKey(key));
    return entry != nullptr ? const_cast<Entry&>(*entry) : insert(key, 0);
}

Parameters& Parameters::tableFor(std::string_view key)
{
    const std::string name = canonicalKey(key);
    return has(name) ? *table(name) : addTable(name, 0);
}

void Parameters::remove(std::string_view key)
{
    std::erase_if(entries_, [key](const Entry& entry) { return entry.key == key; });
}

void Parameters::overlay(const Parameters& upper)
{
    using Tables = std::vector<Parameters>;
    if (!upper.name_.empty())
        line_ = upper.line_;
    for (const Entry& entry : upper.entries_) {
        const auto* tables = std::get_if<Tables>(&entry.value);
        const Entry* own = find(entry.key);
        if (own != nullptr && (tables == nullptr || !std::holds_alternative<Tables>(own->value)))
            remove(entry.key);
        if (tables == nullptr) {
            // GCC 12's copy of a variant crashes if it runs out of memory.
            std::visit([&](auto value) { insert(entry.key, entry.line).value = std::move(value); },
                       entry.value);
            continue;
        }
        if (!has(entry.key))
            addTable(entry.key, entry.line);
        const_cast<Parameters&>(under(entry.key)).overlay(tables->front());
    }
}

const Parameters::Entry* Parameters::find(std::string_view key) const
{
    const auto entry = std::find_if(entries_.begin(), entries_.end(),
                                    [key](const Entry& each) { return each.key == key; });
    return entry != entries_.end() ? &*entry : nullptr;
}

bool Parameters::hasUsersKeys() const
{
    return std::ranges::any_of(entries_, [](const Entry& entry) {
        const auto* tables = std::get_if<std::vector<Parameters>>(&entry.value);
        return tables != nullptr ? tables->front().hasUsersKeys() : entry.line != 0;
    });
}

Parameters::Entry* Parameters::ask(std::string_view key)
{
    if (std::find(asked_.begin(), asked_.end(), key) == asked_.end())
        asked_.emplace_back(key);
    return const_cast<Entry*>(find(key));
}

template <typename T>
T* Parameters::typed(std::string_view key, std::string_view expected)
{
    Entry* entry = ask(key);
    if (entry != nullptr && !std::holds_alternative<T>(entry->value))
        refuse(key, fmt::format("It must be {}.", expected));
    return entry != nullptr ? &std::get<T>(entry->value) : nullptr;
}

void Parameters::read(std::string_view key, bool& value)
{
    if (const auto* flag = typed<bool>(key, "true or false, without quotes"))
        value = *flag;
}

void Parameters::read(std::string_view key, std::string& value)
{
    if (const auto* text = typed<std::string>(key, "text in quotes"))
        value = trimmed(*text);
}

void Parameters::read(std::string_view key, double& value)
{
    const Entry* entry = ask(key);
    if (const auto* whole = entry != nullptr ? std::get_if<int64_t>(&entry->value) : nullptr)
        value = static_cast<double>(*whole);
    else if (const auto* real = typed<double>(key, "a number, without quotes"))
        value = *real;
}

void Parameters::read(std::string_view key, uint64_t& value, uint64_t least, uint64_t most)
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

void Parameters::read(std::string_view key, unsigned& value, unsigned least, unsigned most)
{
    uint64_t wide = value;
    read(key, wide, least, most);
    value = static_cast<unsigned>(wide);
}

void Parameters::readVersion(unsigned& major, unsigned least, unsigned most)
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

bool Parameters::isFirstMinorVersion() const
{
    const Entry* entry = find("version");
    if (entry == nullptr)
        return false;
    if (const auto* text = std::get_if<std::string>(&entry->value)) {
        const auto parts = split(*text, '.');
        return parts.size() > 1 && parseUnsigned(parts[1]) == 0U;
    }
    const auto* real = std::get_if<double>(&entry->value);
    return real != nullptr && *real == std::floor(*real);
}

Parameters* Parameters::table(std::string_view key)
{
    auto* tables = typed<std::vector<Parameters>>(key, "a table");
    return tables != nullptr ? &tables->front() : nullptr;
}

const Parameters& Parameters::under(std::string_view key) const
{
    return key.empty() ? *this : std::get<std::vector<Parameters>>(find(key)->value).front();
}

std::vector<Parameters*> Parameters::tablesUnder(std::string_view key)
{
    std::vector<Parameters*> tables;
    Parameters* group = table(key);
    for (size_t i = 0; group != nullptr && i < group->entries_.size(); ++i) {
        Entry& entry = group->entries_[i];
        auto* child = std::get_if<std::vector<Parameters>>(&entry.value);
        if (child == nullptr)
            group->refuse(entry.key,
                          fmt::format("Each core has a table with a name of its own, such "
                                      "as [{}.main].",
                                      key));
        tables.push_back(&child->front());
    }
    return tables;
}

void Parameters::refuseUnknownKeys() const
{
    for (const Entry& entry : entries_) {
        if (std::find(asked_.begin(), asked_.end(), entry.key) == asked_.end())
            refuse(entry.key,
                   fmt::format("This key is unknown. The keys here are {}.", join(asked_, ", ")));
    }
}

void Parameters::refuse(std::string_view key, const std::string& reason) const
{
    const Entry* entry = find(key);
    const unsigned line = entry != nullptr ? entry->line : line_;
    throw Error(ErrorKind::Settings, "{}{}, key {}: {}", quote(path_),
                line != 0 ? fmt::format(", line {}", line) : "",
                quote(name_.empty() ? std::string(key) : fmt::format("{}.{}", name_, key)), reason);
}

} // namespace axv
