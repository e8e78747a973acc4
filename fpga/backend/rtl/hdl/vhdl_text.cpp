#include "fpga/backend/rtl/hdl/vhdl_text.h"

#include <algorithm>

#include "fpga/backend/rtl/assignments.h"
#include "fpga/backend/rtl/hdl/ghdl_netlist.h"
#include "fpga/backend/rtl/hdl/tokens.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"

namespace axv::hdl {

namespace {

constexpr std::string_view kContext = "library ieee; use ieee.std_logic_1164.all;\n";

std::string typeNameOf(const std::string& type)
{
    return lowercase(type.substr(0, type.find_first_of(" (")));
}

/// The bits of a Verilog number, highest first.
std::string bitsOf(const std::string& value)
{
    const size_t tick = value.find('\'');
    if (tick != std::string::npos && value.compare(tick, 2, "'b") == 0 &&
        value.find_first_not_of("01", tick + 2) == std::string::npos)
        return value.substr(tick + 2);
    const bool isNegative = value.starts_with('-');
    const uint64_t size = parseRtlNumber("parameters", value.substr(isNegative ? 1 : 0));
    const std::string bits = fmt::format("{:064b}", isNegative ? 0 - size : size);
    const uint64_t width = tick == std::string::npos
                               ? (size >> 32 == 0 ? 32 : 64)
                               : parseUnsigned(value.substr(0, tick)).value_or(32);
    return bits.substr(bits.size() -
                       static_cast<size_t>(std::clamp<uint64_t>(width, 1, bits.size())));
}

std::string stringOf(const std::string& value)
{
    if (value.starts_with('"') || value.find("'b") == std::string::npos)
        return value.starts_with('"') ? value.substr(1, value.size() - 2) : value;
    std::string bits = bitsOf(value);
    bits.insert(0, (8 - bits.size() % 8) % 8, '0');
    std::string text;
    for (size_t at = 0; at < bits.size(); at += 8) {
        const auto letter = static_cast<char>(parseUnsigned(bits.substr(at, 8), 2).value_or(0));
        text.append(letter == '"' ? 2 : letter == '\0' ? 0 : 1, letter);
    }
    return text;
}

std::string vhdlValue(const Parameter& generic, const std::string& value)
{
    const std::string type = typeNameOf(generic.type);
    const bool isText = value.starts_with('"');
    if (type == "string")
        return fmt::format("\"{}\"", stringOf(value));
    if (type == "real" && !isText)
        return value.find_first_of(".e") == std::string::npos ? value + ".0" : value;
    // A boolean or an item of an enumeration.
    if ((isText || type == "boolean") && isIdentifier(stringOf(value)))
        return stringOf(value);
    if (isText)
        throw Error(ErrorKind::Settings, "The generic {} is of the type {}, which {} is not.",
                    quote(generic.name), printable(generic.type), quote(stringOf(value)));

    const std::string bits = bitsOf(value);
    const bool isZero = bits.find('1') == std::string::npos;
    if (type == "boolean")
        return isZero ? "false" : "true";
    if (isListed(type, "std_logic std_ulogic bit"))
        return isZero ? "'0'" : "'1'";
    if (!isListed(type, "std_logic_vector std_ulogic_vector bit_vector signed unsigned")) {
        const std::string low = bits.substr(bits.size() - std::min<size_t>(bits.size(), 32));
        return std::to_string(static_cast<int32_t>(parseUnsigned(low, 2).value_or(0)));
    }
    const std::string lower = lowercase(generic.type);
    const std::vector<Token> tokens = vhdlTokens(lower);
    const Tokens range = within(tokens, 1);
    const size_t middle = std::min(findOutside(range, "downto"), findOutside(range, "to"));
    if (middle == range.size() || type == "bit_vector")
        return fmt::format("\"{}\"", bits);
    return fmt::format(
        "{}(ieee.numeric_std.resize(ieee.numeric_std.{}'(\"{}\"), abs(({}) - ({})) + 1))", type,
        value.starts_with('-') ? "signed" : "unsigned", bits, spelling(range.first(middle)),
        spelling(from(range, middle + 1)));
}

std::string genericFor(const Parameter& parameter)
{
    const std::string& value = parameter.value;
    const std::string& name = parameter.name;
    // So our models mark what the vendors declare as boolean and bit.
    if (parameter.type == "logic" && value.starts_with('"'))
        return fmt::format("{} : boolean := {}", name, stringOf(value));
    if (parameter.type == "bit")
        return fmt::format("{} : bit := '{}'", name, value.ends_with('1') ? '1' : '0');
    if (parameter.type == "real" || value.starts_with('"'))
        return fmt::format("{} : {} := {}", name, parameter.type == "real" ? "real" : "string",
                           value);
    const bool isBased = value.find('\'') != std::string::npos;
    return fmt::format("{} : integer := {}", name,
                       isBased ? vhdlValue({name, "integer", ""}, value) : value);
}

std::string portFor(const Port& port)
{
    const bool isInput = port.direction == Wire::Direction::Input;
    const char idle = port.type == "tri1" ? '1' : '0';
    return fmt::format("{} : {} {}{}", port.name,
                       isInput                                     ? "in"
                       : port.direction == Wire::Direction::Output ? "out"
                                                                   : "inout",
                       port.left.empty()
                           ? "std_logic"
                           : fmt::format("std_logic_vector({} downto {})", port.left, port.right),
                       !isInput            ? ""
                       : port.left.empty() ? fmt::format(" := '{}'", idle)
                                           : fmt::format(" := (others => '{}')", idle));
}

/// "lead (a; b)", or nothing for no items.
template <typename Item, typename Write>
std::string clause(std::string_view lead, const std::vector<Item>& items, Write write,
                   std::string_view separator, std::string_view end)
{
    std::vector<std::string> texts(items.size());
    std::transform(items.begin(), items.end(), texts.begin(), write);
    return items.empty() ? "" : fmt::format("{} ({}){}\n", lead, join(texts, separator), end);
}

std::string headerFor(const Unit& module)
{
    return clause("generic", module.parameters, genericFor, ";\n", ";") +
           clause("port", module.ports, portFor, ";\n", ";");
}

} // namespace

std::string withGenerics(const Unit& entity, const std::vector<Association>& values)
{
    std::string text = entity.file->text;
    if (values.empty())
        return text;
    std::vector<Parameter> generics = entity.parameters;
    std::vector<std::string> names(generics.size());
    std::transform(generics.begin(), generics.end(), names.begin(),
                   [](const Parameter& each) { return each.name; });
    for (const auto& [name, value] : values) {
        const Parameter* generic = namedInAnyCase(entity.parameters, name);
        if (generic == nullptr)
            throw Error(ErrorKind::Settings, "{} has no generic {}. It has {}.", quote(entity.name),
                        quote(name), names.empty() ? "none" : printable(join(names, ", ")));
        generics[static_cast<size_t>(generic - entity.parameters.data())].value =
            vhdlValue(*generic, value);
    }
    const auto declaration = [](const Parameter& each) {
        return fmt::format("{} : {}{}{}", each.name, each.type,
                           each.value.empty() ? "" : " := ", each.value);
    };
    std::string list = clause("", generics, declaration, "; ", "");
    const std::string old = text.substr(entity.span.begin, entity.span.end - entity.span.begin);
    list.pop_back();
    list.append(static_cast<size_t>(std::count(old.begin(), old.end(), '\n')), '\n');
    return text.replace(entity.span.begin, old.size(), list);
}

std::string vendorPackage(const std::vector<const Unit*>& modules)
{
    std::string text = fmt::format("{}package {} is\n", kContext, kVendorPackage);
    for (const Unit* module : modules)
        text += fmt::format("component {}\n{}end component;\n", module->name, headerFor(*module));
    return text + "end package;\n";
}

std::string operatorPackage()
{
    return fmt::format("package {0} is {1}; end package;\n"
                       "package body {0} is {1} is\n"
                       "begin if v < 0 then return -v; end if; return v; end;\nend package body;\n",
                       kOperatorPackage, R"(function "abs"(v : integer) return integer)");
}

std::string entityFor(const Unit& module)
{
    const auto same = [](const auto& item) { return fmt::format("{0} => {0}", item.name); };
    return fmt::format(
        "{0}entity {1} is\n{2}end;\narchitecture verilog of {1} is\n"
        "component {3}{1}\n{2}end component;\nbegin\ninner : {3}{1}\n{4}{5};\nend;\n",
        kContext, module.name, headerFor(module), kForeignPrefix,
        clause("generic map", module.parameters, same, ", ", ""),
        clause("port map", module.ports, same, ", ", ""));
}

} // namespace axv::hdl
