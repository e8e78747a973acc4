#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/base/named.h"

namespace axv {

/// In lower case, with dashes for underscores.
std::string canonicalKey(std::string_view key);

/// A table of what synthesis fixed, which knows the line of each key, and which keys were asked
/// for. Keys match in any letter case, and with underscores for dashes.
class Parameters {
public:
    /// An empty table of the file at `path`.
    explicit Parameters(std::string path) : path_(std::move(path)) {}

    /// For the file's reader. Both throw if the key is there already.
    template <typename Value>
    void add(std::string_view key, unsigned line, Value value)
    {
        insert(key, line).value = std::move(value);
    }
    Parameters& addTable(std::string_view key, unsigned line);

    /// For a hand-off, which has no lines to speak of. These replace what the key had.
    void set(std::string_view key, bool value) { assign(key).value = value; }
    void set(std::string_view key, double value) { assign(key).value = value; }
    void set(std::string_view key, std::integral auto value)
    {
        assign(key).value = static_cast<int64_t>(value);
    }
    void set(std::string_view key, std::string_view value)
    {
        assign(key).value = std::string(value);
    }
    void set(std::string_view key, const char* value) { set(key, std::string_view(value)); }
    /// Does nothing with no value.
    void set(std::string_view key, const std::optional<uint64_t>& value)
    {
        if (value)
            set(key, *value);
    }
    /// The table under `key`, which is made if there is none. It stays where it is.
    Parameters& tableFor(std::string_view key);
    void remove(std::string_view key);
    /// Takes each key of `upper`, with its line, and so for the tables in it.
    void overlay(const Parameters& upper);

    const std::string& path() const { return path_; }
    /// "KIND.NAME"; empty for the file itself.
    const std::string& name() const { return name_; }
    bool has(std::string_view key) const { return find(key) != nullptr; }
    /// Whether a key here, or in a table below, was written on a line of a file.
    bool hasUsersKeys() const;
    /// Calls `visitor(key, value)` for each key. A table comes as a list of one.
    template <typename Visitor>
    void visit(const Visitor& visitor) const
    {
        for (const Entry& entry : entries_)
            std::visit([&](const auto& value) { visitor(entry.key, value); }, entry.value);
    }

    // Each of these leaves `value` alone if the key is absent, and throws if it has another type.
    void read(std::string_view key, bool& value);
    void read(std::string_view key, std::string& value);
    void read(std::string_view key, double& value);
    void read(std::string_view key, uint64_t& value, uint64_t least, uint64_t most);
    void read(std::string_view key, unsigned& value, unsigned least = 0, unsigned most = ~0U);

    template <typename Enum, typename Names>
    void readNamed(std::string_view key, Enum& value, const Names& names)
    {
        std::string text;
        read(key, text);
        if (const auto named = valueIn(names, text))
            value = *named;
        else if (has(key))
            refuse(key, quote(text) + " is not one of " + namesIn(names) + ".");
    }

    /// The first number of a version such as 6, 6.3 or "v4.00a".
    void readVersion(unsigned& major, unsigned least, unsigned most);
    /// Whether the version, which readVersion() has passed, ends in ".0".
    bool isFirstMinorVersion() const;
    /// For a core whose versions are all alike.
    void checkVersion(unsigned least, unsigned most)
    {
        unsigned version = most;
        readVersion(version, least, most);
    }

    /// Runs `check`, and blames `key` for what it throws.
    template <typename Check>
    void blaming(std::string_view key, Check&& check) const
    {
        try {
            check();
        } catch (const Error& error) {
            refuse(key, error.what());
        }
    }

    /// Null if the key is absent.
    Parameters* table(std::string_view key);
    /// One that table() has given; for an empty key, this table itself.
    const Parameters& under(std::string_view key) const;
    /// The tables `[key.NAME]`, in the order of the file.
    std::vector<Parameters*> tablesUnder(std::string_view key);

    /// Throws for the first key that nobody has asked for.
    void refuseUnknownKeys() const;
    /// Throws `reason` with the key's line, or with the table's if the key is absent.
    [[noreturn]] void refuse(std::string_view key, const std::string& reason) const;

private:
    struct Entry {
        std::string key;
        unsigned line = 0;
        /// Nothing for a type that no key has, such as an array. A table is a list of one.
        std::variant<std::monostate, bool, int64_t, double, std::string, std::vector<Parameters>>
            value;
    };

    Entry& insert(std::string_view key, unsigned line);
    Entry& assign(std::string_view key);
    const Entry* find(std::string_view key) const;
    Entry* ask(std::string_view key);
    template <typename T>
    T* typed(std::string_view key, std::string_view expected);

    std::string path_;
    std::string name_;
    unsigned line_ = 1;
    std::vector<Entry> entries_;
    std::vector<std::string> asked_;
};

} // namespace axv
