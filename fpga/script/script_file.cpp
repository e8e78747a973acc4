#include "fpga/script/script_file.h"

#include <algorithm>
#include <filesystem>
#include <initializer_list>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/cores/kit/parameters.h"
#include "fpga/files/small_text_file.h"
#include "fpga/script/register_list.h"
#include "fpga/script/toml_document.h"
#include "fpga/script/word_table.h"

namespace axv {

namespace {

constexpr uint64_t kScriptVersion = 1;
constexpr uint64_t kLongestWaitMs = 600'000;
constexpr size_t kMostLoadedWords = size_t{1} << 20;

/// The keys of a table, in the order of the file.
using TomlKeys = std::vector<std::pair<std::string, const toml::node*>>;

const toml::node* nodeOf(const TomlKeys& keys, std::string_view key)
{
    const auto found = std::ranges::find(keys, key, &TomlKeys::value_type::first);
    return found == keys.end() ? nullptr : found->second;
}

class StepReader {
public:
    explicit StepReader(const std::string& path) : path_(path) {}

    void checkHeading(const toml::table& file) const
    {
        const toml::node* version =
            nodeOf(keysOf(file, "A script", {"version", "step"}), "version");
        if (version == nullptr)
            refuse(file, "version is missing. A script starts with version = 1.");
        if (const uint64_t number = numberOf(*version, "version", 0, UINT32_MAX);
            number != kScriptVersion)
            refuse(*version, fmt::format("This axivideo reads scripts of version {}, not {}.",
                                         kScriptVersion, number));
    }

    Script stepsOf(const toml::table& file, std::string_view text)
    {
        Script script;
        for (const auto& [key, node] : file) {
            if (canonicalKey(key.str()) != "step")
                continue;
            if (!node.is_array())
                refuse(node, "Each step starts with [[step]], in double brackets.");
            for (const toml::node& table : *node.as_array())
                script.steps.push_back(stepOf(table));
        }
        std::error_code unknown;
        script.identity =
            fmt::format("{}\n{}", std::filesystem::canonical(path_, unknown).string(), text);
        return script;
    }

private:
    std::string placeOf(const toml::node& node) const
    {
        return fmt::format("{}, line {}", quote(path_), std::max(node.source().begin.line, 1U));
    }

    [[noreturn]] void refuse(const toml::node& node, const std::string& reason) const
    {
        throw Error(ErrorKind::Settings, "{}: {}", placeOf(node), reason);
    }

    /// Without `known`, the keys are names, and stay as they are.
    TomlKeys keysOf(const toml::node& node, std::string_view what,
                    std::initializer_list<std::string_view> known) const
    {
        if (!node.is_table())
            refuse(node, fmt::format("{} must be a table, as in {{key = value}}.", what));
        TomlKeys keys;
        for (const auto& [key, value] : *node.as_table()) {
            std::string name = known.size() == 0 ? std::string(key.str()) : canonicalKey(key.str());
            if (known.size() > 0 && std::ranges::find(known, name) == known.end())
                refuse(value, fmt::format("{} has no key {}. Its keys are {}.", what,
                                          quote(key.str()), join(known, ", ")));
            if (known.size() > 0 && nodeOf(keys, name) != nullptr)
                refuse(value, fmt::format("{} has {} twice.", what, name));
            keys.emplace_back(std::move(name), &value);
        }
        std::ranges::stable_sort(keys, {}, [](const auto& each) {
            return std::pair(each.second->source().begin.line, each.second->source().begin.column);
        });
        return keys;
    }

    const toml::node& required(const toml::node& table, const TomlKeys& keys,
                               std::string_view key) const
    {
        const toml::node* node = nodeOf(keys, key);
        if (node == nullptr)
            refuse(table, fmt::format("{} is missing.", key));
        return *node;
    }

    uint64_t numberOf(const toml::node& node, std::string_view key, uint64_t least,
                      uint64_t most) const
    {
        const int64_t number = node.value_exact<int64_t>().value_or(-1);
        if (std::cmp_less(number, least) || std::cmp_greater(number, most))
            refuse(node, fmt::format("{} must be a whole number from {} to {}.", key, least, most));
        return static_cast<uint64_t>(number);
    }

    const toml::array& listOf(const toml::node& node, std::string_view example) const
    {
        if (!node.is_array() || node.as_array()->empty())
            refuse(node, fmt::format("A list belongs here, as in {}.", example));
        return *node.as_array();
    }

    std::string nameOf(const toml::node& node) const
    {
        if (const auto offset = node.value_exact<int64_t>(); offset && *offset >= 0)
            return fmt::format("{:#x}", *offset);
        std::string name(trimmed(node.value_exact<std::string>().value_or("")));
        if (name.empty())
            refuse(node, "An offset, or a name in quotes, belongs here.");
        return name;
    }

    Operand operandOf(const toml::node& node) const
    {
        if (const auto number = node.value_exact<int64_t>())
            return {*number < 0 ? Operand::Kind::Negative : Operand::Kind::Number,
                    static_cast<uint64_t>(*number)};
        if (const auto flag = node.value_exact<bool>())
            return {Operand::Kind::Number, *flag ? 1U : 0U};
        const auto operand = operandIn(node.value_exact<std::string>().value_or(""));
        if (!operand)
            refuse(node, R"(A value must be a whole number, "width" or "height".)");
        return *operand;
    }

    Action& add(Action::Kind kind, const toml::node& node, std::string name)
    {
        return step_.actions.emplace_back(Action{
            .kind = kind, .place = placeOf(node), .name = std::move(name), .device = device_});
    }

    void addNames(Action::Kind kind, const toml::node& list, std::string_view example)
    {
        for (const toml::node& name : listOf(list, example))
            add(kind, name, nameOf(name));
    }

    void addPairs(Action::Kind kind, const toml::node& list, std::string_view example)
    {
        for (const toml::node& item : listOf(list, example)) {
            const toml::array* pair = item.as_array();
            const bool hasMask =
                kind == Action::Kind::Expect && pair != nullptr && pair->size() == 3;
            if (pair == nullptr || (pair->size() != 2 && !hasMask))
                refuse(item, fmt::format("A register and a value belong here, as in {}.", example));
            Action& action = add(kind, item, nameOf((*pair)[0]));
            action.value = operandOf((*pair)[1]);
            if (hasMask)
                action.mask = numberOf((*pair)[2], "A mask", 1, INT64_MAX);
        }
    }

    /// False if `key` is not one of those that serve both cores and I2C devices.
    bool addAccesses(const std::string& key, const toml::node& node)
    {
        if (key == "write")
            addPairs(Action::Kind::Write, node, "write = [[0x10, 2]]");
        else if (key == "read")
            addNames(Action::Kind::Read, node, "read = [0x10]");
        else if (key == "expect")
            addPairs(Action::Kind::Expect, node, "expect = [[0x10, 2]]");
        else
            return false;
        return true;
    }

    std::vector<TableWord> tableOf(const toml::node& file, unsigned bits)
    {
        const std::string name = file.value_exact<std::string>().value_or("");
        if (name.empty() || name.find('\0') != std::string::npos)
            refuse(file, "file must be the name of a file, in quotes.");
        const std::string path = std::filesystem::path(path_).parent_path() / name;
        std::vector<TableWord> words;
        try {
            words = parseWordTable(readSmallTextFile(path), path, bits);
        } catch (const Error& error) {
            throw Error(error.kind(), "{}: {}", placeOf(file), error.what());
        }
        loadedWords_ += words.size();
        if (loadedWords_ > kMostLoadedWords)
            refuse(file, fmt::format("The tables are past the limit of {} entries in all.",
                                     kMostLoadedWords));
        return words;
    }

    void addLoad(const toml::node& node)
    {
        const TomlKeys keys = keysOf(node, "load", {"at", "file", "bits"});
        unsigned bits = 32;
        if (const toml::node* given = nodeOf(keys, "bits")) {
            bits = static_cast<unsigned>(numberOf(*given, "bits", 8, 32));
            if (32 % bits != 0)
                refuse(*given, "bits must be 8, 16 or 32.");
        }
        add(Action::Kind::Load, node, nameOf(required(node, keys, "at"))).table =
            packedTable(tableOf(required(node, keys, "file"), bits), bits);
    }

    I2cDevice deviceOf(const toml::node& node, const TomlKeys& keys) const
    {
        const auto number = [&](std::string_view key, uint64_t least, uint64_t most) {
            const toml::node* given = nodeOf(keys, key);
            return given == nullptr ? 1U
                                    : static_cast<unsigned>(numberOf(*given, key, least, most));
        };
        required(node, keys, "bus");
        const toml::node& address = required(node, keys, "address");
        if (const unsigned given = number("address", 0, 0xff); given < 0x08 || given > 0x77)
            refuse(address, "address must have 7 bits, and be from 0x08 to 0x77. Halve one that a "
                            "datasheet gives with its read/write bit.");
        const toml::node* sccb = nodeOf(keys, "sccb");
        if (sccb != nullptr && !sccb->is_boolean())
            refuse(*sccb, "sccb must be true or false.");
        return {number("bus", 0, 0xfffff), number("address", 0, 0xff),
                number("register-bytes", 0, 4), number("value-bytes", 1, 4),
                sccb != nullptr && sccb->value_or(false)};
    }

    void addI2c(const toml::node& node)
    {
        const TomlKeys keys = keysOf(node, "i2c",
                                     {"bus", "address", "register-bytes", "value-bytes", "sccb",
                                      "write", "file", "read", "expect"});
        device_ = deviceOf(node, keys);
        const size_t before = step_.actions.size();
        for (const auto& [key, value] : keys) {
            if (addAccesses(key, *value) || key != "file")
                continue;
            const std::vector<TableWord> words = tableOf(*value, 32);
            if (words.size() % 2 != 0 || words.back().index + 1 != words.size())
                refuse(*value, "The file must hold pairs of a register and a value, and no @.");
            for (size_t i = 0; i < words.size(); i += 2)
                add(Action::Kind::Write, *value, fmt::format("{:#x}", words[i].value))
                    .value.number = words[i + 1].value;
        }
        if (step_.actions.size() == before)
            refuse(node, "i2c needs write, file, read or expect.");
        device_.reset();
    }

    void setTime(const toml::node& node)
    {
        const std::string word = lowercase(node.value_exact<std::string>().value_or(""));
        const int64_t frame = node.value_exact<int64_t>().value_or(-1);
        if (frame < 0 && word != "each" && word != "end")
            refuse(node, R"(frame must be a number from 0 on, "each" or "end".)");
        step_.when = frame >= 0       ? Step::When::Frame
                     : word == "each" ? Step::When::Each
                                      : Step::When::End;
        step_.frame = static_cast<uint64_t>(std::max<int64_t>(frame, 0));
    }

    Step stepOf(const toml::node& table)
    {
        for (const auto& [key, node] : keysOf(
                 table, "A step",
                 {"frame", "write", "load", "i2c", "wait-ms", "set", "pulse", "read", "expect"})) {
            if (key == "frame")
                setTime(*node);
            else if (key == "load")
                addLoad(*node);
            else if (key == "i2c")
                addI2c(*node);
            else if (key == "wait-ms")
                add(Action::Kind::Wait, *node, {}).value.number =
                    numberOf(*node, key, 0, kLongestWaitMs);
            else if (key == "pulse")
                addNames(Action::Kind::Pulse, *node, R"(pulse = ["start"])");
            else if (!addAccesses(key, *node)) {
                for (const auto& [name, level] : keysOf(*node, "set", {}))
                    add(Action::Kind::Set, *level, name).value = operandOf(*level);
            }
        }
        if (step_.actions.empty())
            refuse(table, "This step does nothing.");
        return std::exchange(step_, {});
    }

    const std::string& path_;
    Step step_;
    std::optional<I2cDevice> device_; // While its table is being read.
    size_t loadedWords_ = 0;
};

} // namespace

Script readScript(const std::string& path)
{
    return parseScript(readSmallTextFile(path), path);
}

Script parseScript(std::string_view text, const std::string& path)
{
    const toml::table file = parseTomlDocument(text, path);
    StepReader reader(path);
    reader.checkHeading(file);
    return reader.stepsOf(file, text);
}

Script parseStepsAmongKeys(std::string_view text, const std::string& path)
{
    return StepReader(path).stepsOf(parseTomlDocument(text, path), text);
}

} // namespace axv
