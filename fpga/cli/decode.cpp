#include <algorithm>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "fpga/base/error.h"
#include "fpga/cli/command.h"
#include "fpga/cli/numbers.h"
#include "fpga/cli/output.h"
#include "fpga/cli/register_lookup.h"
#include "fpga/files/register_dump.h"

namespace axv::cli {

namespace {

constexpr const char* kDecodeFooter = R"(Examples:
  axivideo decode vdma S2MM_VDMASR 0x15810
  axivideo decode vdma 0x43000004 00000041
  axivideo decode vdma registers.txt
  axivideo decode tpg pattern_control 0x1029
  axivideo decode tpg8 0x00 0x81 --json)";

struct DecodeOptions {
    std::string core;
    std::string reg;
    std::optional<std::string> value;
    bool json = false;
};

/// The register's fields, with what a code stands for as the meaning of its number.
std::vector<RegisterField> fieldsOf(const FoundRegister& found, uint32_t word)
{
    std::vector<RegisterField> fields(found.reg.fields.begin(), found.reg.fields.end());
    for (RegisterField& field : fields) {
        const std::string_view meaning =
            found.map.meaningOf != nullptr ? found.map.meaningOf(field, field.in(word)) : "";
        if (!meaning.empty())
            field.meaning = meaning;
    }
    return fields;
}

Json decodedJson(std::string_view core, const Register& reg, uint32_t word)
{
    Json flags = Json::array();
    Json fields = Json::array();
    uint32_t reserved = word;
    for (const RegisterField& field : reg.fields) {
        reserved &= ~field.mask();
        if (field.high == field.low && field.isSetIn(word))
            flags.push_back(field.meaning);
        fields.push_back({{"name", field.name},
                          {"high", field.high},
                          {"low", field.low},
                          {"value", field.in(word)},
                          {"meaning", field.meaning}});
    }
    return {{"version", 1},  {"core", core},   {"register", reg.name}, {"offset", reg.offset},
            {"value", word}, {"flags", flags}, {"fields", fields},     {"reserved", reserved}};
}

ExitStatus decodeDump(const DecodeOptions& options)
{
    const RegisterMap map = lookUpMap(options.core);
    const RegisterValues values = readRegisterDump(options.reg);
    Json registers = Json::array();
    std::string text;
    for (const auto& [offset, word] : values) {
        const auto known = std::ranges::find(map.table, offset, &Register::offset);
        if (known == map.table.end())
            continue;
        const std::vector<RegisterField> fields = fieldsOf({map, *known}, word);
        const Register reg{known->name, offset, fields};
        Json& json = registers.emplace_back(decodedJson(map.title, reg, word));
        json.erase("version");
        json.erase("core");
        text += word != 0 ? explain(reg, word)
                          : fmt::format("{} (offset 0x{:02x}) = 0\n", reg.name, offset);
    }
    if (registers.empty())
        throw Error(ErrorKind::Data, "{} has no address at which a {} has a register.",
                    quote(options.reg), map.title);

    const auto findings =
        map.explainDump != nullptr ? map.explainDump(values) : std::vector<std::string>();
    if (options.json) {
        printJson({{"version", 1},
                   {"core", map.title},
                   {"registers", registers},
                   {"findings", findings}});
        return ExitStatus::Clean;
    }
    fmt::print("{}, {}\n\n{}{}", map.title, counted(registers.size(), "register"), text,
               findings.empty() ? "" : "\nTogether:\n");
    for (const std::string& finding : findings)
        fmt::print("  {}\n", finding);
    return ExitStatus::Clean;
}

/// As a debugger prints an address. No offset has eight digits in decimal.
bool isDumpedWord(std::string_view text)
{
    return text.size() == 8 && parseUnsigned(text, 16);
}

ExitStatus decode(const DecodeOptions& options)
{
    if (!options.value) {
        std::error_code ignored;
        if (!std::filesystem::exists(options.reg, ignored))
            throw Error(ErrorKind::Settings,
                        "There is no file {}. If it is a register, VALUE is required.",
                        quote(options.reg));
        return decodeDump(options);
    }

    const std::string& value = *options.value;
    const std::string mark = isDumpedWord(options.reg) ? "0x" : "";
    const FoundRegister found = lookUpRegister(options.core, mark + options.reg);
    const std::optional<uint32_t> word = parseWordAloud(isDumpedWord(value) ? mark + value : value);
    if (!word)
        throw Error(ErrorKind::Settings,
                    "{} is not a value of up to 32 bits, such as 0x15810 or 88080.", quote(value));

    const std::vector<RegisterField> fields = fieldsOf(found, *word);
    const Register reg{found.reg.name, found.reg.offset, fields};
    if (options.json) {
        printJson(decodedJson(found.map.title, reg, *word));
        return ExitStatus::Clean;
    }
    fmt::print("{} {}", found.map.title, explain(reg, *word));
    if (const std::string flags = flagsIn(reg, *word); !flags.empty())
        fmt::print("In short: {}.\n", flags);
    return ExitStatus::Clean;
}

} // namespace

Command addDecode(CLI::App& app)
{
    const auto options = std::make_shared<DecodeOptions>();
    CLI::App* parser =
        app.add_subcommand("decode", "Put a register's value, or a dump of all, into words");
    parser->add_option("CORE", options->core, decodableCores())->required();
    parser
        ->add_option(
            "REGISTER", options->reg,
            "Its datasheet name, offset or address; or a file with a dump from mrd, md or devmem")
        ->required();
    parser->add_option("VALUE", options->value, "Hex (0x41, 41h, 00000041) or decimal");
    parser->add_flag("--json", options->json, "Print JSON");
    parser->footer(kDecodeFooter);
    return {parser, [options] { return decode(*options); }};
}

} // namespace axv::cli
