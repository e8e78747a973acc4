#include "fpga/cores/custom/config.h"

#include <algorithm>
#include <array>
#include <vector>

#include "fpga/base/join.h"
#include "fpga/cores/kit/hls/registers.h"
#include "fpga/cores/kit/instance_name.h"

namespace axv::custom {

namespace {

constexpr uint32_t kFirstArgument = 0x10;
constexpr uint32_t kLastOffset = 0xfffc;

std::optional<uint32_t> readOffset(Parameters& table, std::string_view key, const Config& config)
{
    if (!table.has(key))
        return std::nullopt;
    unsigned offset = 0;
    table.read(key, offset, config.isHls ? kFirstArgument : 0, kLastOffset);
    if (offset % 4 != 0)
        table.refuse(key, "A register's offset is a multiple of 4.");
    if (!config.hasRegisters)
        table.refuse(key, "The core has no registers. Give it address or uio, or set hls = true.");
    return offset;
}

std::optional<uint32_t> parseWord(std::string_view text)
{
    const auto word = parseVivadoNumber(text);
    return word && *word <= ~0U ? std::optional(static_cast<uint32_t>(*word)) : std::nullopt;
}

std::map<uint32_t, uint32_t> readResetValues(Parameters& table)
{
    std::string text;
    table.read("reset-values", text);
    std::map<uint32_t, uint32_t> values;
    if (text.empty())
        return values;
    for (const std::string_view item : split(text, ',')) {
        const auto sides = split(item, '=');
        const auto offset = parseWord(sides.front());
        const auto value = parseWord(sides.back());
        if (sides.size() != 2 || !offset || !value)
            table.refuse("reset-values", quote(item) + " is not OFFSET=VALUE, such as 0x10=1.");
        values[*offset] = *value;
    }
    return values;
}

/// The key for an argument of this name; empty unless it is a size.
std::string sizeKeyOf(std::string_view name)
{
    constexpr std::array<Named<std::string_view>, 4> kSides{
        {{"width", "cols"}, {"width", "width"}, {"height", "rows"}, {"height", "height"}}};
    constexpr std::array<Named<std::string_view>, 9> kPlaces{{{"", ""},
                                                              {"", "src"},
                                                              {"", "in"},
                                                              {"", "input"},
                                                              {"", "img"},
                                                              {"", "image"},
                                                              {"output-", "dst"},
                                                              {"output-", "out"},
                                                              {"output-", "output"}}};
    // Older HLS adds this to the name of an ap_uint.
    if (name.ends_with("_V"))
        name.remove_suffix(2);
    auto words = split(name, '_');
    if (words.size() > 2)
        return {};
    words.resize(2);
    if (!valueIn(kSides, words[0]))
        std::swap(words[0], words[1]);
    const auto side = valueIn(kSides, words[0]);
    const auto place = valueIn(kPlaces, words[1]);
    return side && place ? fmt::format("{}{}-register", *place, *side) : "";
}

bool hasStream(const VivadoModule& module, VivadoInterface::Role role)
{
    return std::ranges::any_of(module.interfaces, [role](const VivadoInterface& each) {
        return each.role == role && each.ports.contains("TDATA");
    });
}

bool hasControlRegisters(const VivadoModule& module)
{
    const auto has = [&module](std::string_view name, const Register& reg) {
        return std::ranges::any_of(module.registers, [&](const NamedRegister& each) {
            return each.offset == reg.offset && equalsIgnoringCase(each.name, name);
        });
    };
    // A core that was written by hand may call any register CTRL.
    return has("CTRL", hls::kApCtrl) &&
           (has("GIER", hls::kGie) || module.vlnv.find(":hls:") != std::string::npos);
}

} // namespace

bool hasRegisters(Parameters& table)
{
    bool isHls = false;
    table.read("hls", isHls);
    return isHls || table.has("address") || table.has("uio");
}

Config readConfig(Parameters& table)
{
    Config config{.name = readInstanceName(table)};
    table.read("input", config.hasInput);
    table.read("output", config.hasOutput);
    if (!config.hasInput && !config.hasOutput)
        table.refuse("output", "A core on a video path has an input or an output.");
    table.read("hls", config.isHls);
    config.hasRegisters = hasRegisters(table);
    table.read("auto-start", config.startsUnasked);
    config.inputSize = {readOffset(table, "width-register", config),
                        readOffset(table, "height-register", config)};
    config.outputSize = {readOffset(table, "output-width-register", config),
                         readOffset(table, "output-height-register", config)};
    table.read("arguments", config.arguments);
    config.resetValues = readResetValues(table);
    return config;
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    setInstanceName(module, table);
    const bool hasInput = hasStream(module, VivadoInterface::Role::Sink);
    const bool hasOutput = hasStream(module, VivadoInterface::Role::Source);
    if (hasInput != hasOutput)
        table.set(hasInput ? "output" : "input", false);

    const bool isHls = hasControlRegisters(module);
    if (isHls)
        table.set("hls", true);
    const bool hasArguments = isHls || module.vlnv.find(":hls:") != std::string::npos;
    std::vector<std::string_view> arguments;
    std::vector<std::string> resetValues;
    for (const NamedRegister& each : module.registers) {
        if (hasArguments && each.offset < kFirstArgument)
            continue;
        if (each.resetValue != 0)
            resetValues.push_back(fmt::format("{:#x}={:#x}", each.offset, each.resetValue));
        if (!hasArguments || each.name.ends_with("_ctrl"))
            continue;
        if (const std::string key = sizeKeyOf(each.name); !key.empty() && !table.has(key))
            table.set(key, each.offset);
        else
            arguments.emplace_back(each.name);
    }
    if (!arguments.empty())
        table.set("arguments", join(arguments, ", "));
    if (!resetValues.empty())
        table.set("reset-values", join(resetValues, ", "));
    return true;
}

} // namespace axv::custom
