#include <array>
#include <memory>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "fpga/base/error.h"
#include "fpga/cli/command.h"
#include "fpga/cli/numbers.h"
#include "fpga/cli/output.h"
#include "fpga/cli/register_lookup.h"
#include "fpga/cores/tpg/registers.h"
#include "fpga/cores/vtc/timing_registers.h"
#include "fpga/pattern/pattern_settings.h"

namespace axv::cli {

namespace {

constexpr const char* kDecodeFooter = R"(Examples:
  axivideo decode vdma S2MM_VDMASR 0x15810
  axivideo decode vdma 0x43000004 00000041
  axivideo decode tpg pattern_control 0x1029
  axivideo decode tpg8 0x00 0x81 --json)";

constexpr std::array kDepths{"8 bits", "10 bits", "12 bits", "16 bits"};

struct DecodeOptions {
    std::string core;
    std::string reg;
    std::string value;
    bool json = false;
};

std::string_view patternName(uint32_t number)
{
    // Those of versions 7 and 8 that we do not draw.
    constexpr std::array<Named<uint32_t>, 5> kOthers{{{13, "color-sweep (v7 and v8)"},
                                                      {16, "pseudo-random"},
                                                      {17, "DisplayPort color ramp"},
                                                      {18, "DisplayPort vertical lines"},
                                                      {19, "DisplayPort color square"}}};
    const std::string_view name = nameIn(kOthers, number);
    return name != "unknown" ? name : nameIn(kPatternNames, static_cast<Pattern>(number));
}

/// The register's fields, with what a code stands for as the meaning of its number.
std::vector<RegisterField> fieldsOf(const Register& reg, uint32_t word)
{
    std::vector<RegisterField> fields(reg.fields.begin(), reg.fields.end());
    for (RegisterField& field : fields) {
        if (field.name == tpg::kPattern.name)
            field.meaning = patternName(field.in(word));
        else if (field.name == vtc::kVideoFormat.name)
            field.meaning = nameIn(kStreamFormatNames, static_cast<StreamFormat>(field.in(word)));
        else if (field.name == vtc::kNbits.name)
            field.meaning = kDepths.at(field.in(word));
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

    const std::vector<RegisterField> fields = fieldsOf(found.reg, *word);
    const Register reg{found.reg.name, found.reg.offset, fields};
    if (options.json) {
        printJson(decodedJson(found.core, reg, *word));
        return ExitStatus::Clean;
    }
    fmt::print("{} {}", found.core, explain(reg, *word));
    if (const std::string flags = flagsIn(reg, *word); !flags.empty())
        fmt::print("In short: {}.\n", flags);
    return ExitStatus::Clean;
}

} // namespace

Command addDecode(CLI::App& app)
{
    const auto options = std::make_shared<DecodeOptions>();
    CLI::App* parser = app.add_subcommand("decode", "Put a register's value into words");
    parser->add_option("CORE", options->core, "vdma, vtc, tpg, tpg4 to tpg8, or ug934")->required();
    parser->add_option("REGISTER", options->reg, "Its datasheet name, offset or address")
        ->required();
    parser->add_option("VALUE", options->value, "Hex (0x41, 41h, 00000041) or decimal")->required();
    parser->add_flag("--json", options->json, "Print JSON");
    parser->footer(kDecodeFooter);
    return {parser, [options] { return decode(*options); }};
}

} // namespace axv::cli
