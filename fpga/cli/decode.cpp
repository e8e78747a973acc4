#include <memory>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "fpga/base/error.h"
#include "fpga/cli/command.h"
#include "fpga/cli/numbers.h"
#include "fpga/cli/output.h"
#include "fpga/cli/register_lookup.h"

namespace axv::cli {

namespace {

constexpr const char* kDecodeFooter = R"(Examples:
  axivideo decode vdma S2MM_VDMASR 0x15810
  axivideo decode vdma 0x43000004 00000041
  axivideo decode tpg pattern_control 0x1029
  axivideo decode tpg8 0x00 0x81 --json)";

struct DecodeOptions {
    std::string core;
    std::string reg;
    std::string value;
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

ExitStatus decode(const DecodeOptions& options)
{
    const FoundRegister found = lookUpRegister(options.core, options.reg);
    const std::optional<uint32_t> word = parseWordAloud(options.value);
    if (!word)
        throw Error(ErrorKind::Settings,
                    "{} is not a value of up to 32 bits, such as 0x15810 or 88080.",
                    quote(options.value));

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
    CLI::App* parser = app.add_subcommand("decode", "Put a register's value into words");
    parser->add_option("CORE", options->core, decodableCores())->required();
    parser->add_option("REGISTER", options->reg, "Its datasheet name, offset or address")
        ->required();
    parser->add_option("VALUE", options->value, "Hex (0x41, 41h, 00000041) or decimal")->required();
    parser->add_flag("--json", options->json, "Print JSON");
    parser->footer(kDecodeFooter);
    return {parser, [options] { return decode(*options); }};
}

} // namespace axv::cli
