#include "fpga/backend/rtl/hdl/entity_module.h"

#include <algorithm>

#include "fpga/backend/rtl/hdl/tokens.h"
#include "fpga/backend/rtl/verilated_files.h"
#include "fpga/base/join.h"

namespace axv::hdl {

namespace {

/// The default of each parameter, which leaves the generic at its own.
constexpr int kUnset = -1'999'999'973;

bool isReal(const Parameter& generic)
{
    return equalsIgnoringCase(generic.type, "real");
}

template <typename Item>
void adoptSpelling(std::vector<Item>& items, const std::vector<Association>& used)
{
    for (Item& item : items) {
        if (const Association* association = namedInAnyCase(used, item.name))
            item.name = association->name;
    }
}

} // namespace

EntityModule::EntityModule(const Unit& entity, const std::vector<const Instantiation*>& instances)
    : entity_(&entity), name_(instances.front()->unit), parameters_(entity.parameters),
      ports_(entity.ports)
{
    for (const Instantiation* instance : instances) {
        adoptSpelling(parameters_, instance->parameters);
        adoptSpelling(ports_, instance->ports);
    }
}

void EntityModule::addVariant(const std::vector<std::string_view>& values, Workshop& workshop)
{
    Variant variant{"1", fmt::format("{}_vhdl{}", name_, variants_.size()), {}};
    std::vector<Association> generics;
    for (size_t at = 0; at < parameters_.size(); ++at) {
        const Parameter& parameter = parameters_[at];
        const std::string_view given = values.at(at + 1);
        const std::string value =
            isReal(parameter) ? std::string(given) : fmt::format("{}'b{}", given.size(), given);
        variant.condition += isReal(parameter)
                                 ? fmt::format(" && {0} > {1} - 1e-6 && {0} < {1} + 1e-6",
                                               escaped(parameter.name), value)
                                 : fmt::format(" && $bits({0}) == {1} && {0} == {2}",
                                               escaped(parameter.name), given.size(), value);
        if (given != fmt::format("{:b}", static_cast<uint32_t>(kUnset)) &&
            !given.starts_with(std::to_string(kUnset)))
            generics.push_back({parameter.name, value});
    }
    if (std::any_of(variants_.begin(), variants_.end(),
                    [&](const Variant& each) { return each.condition == variant.condition; }))
        return;
    HdlFile translation{.text = translateVhdl(*entity_, generics, variant.module, workshop)};
    scanVerilog(translation, {});
    variant.ports = translation.units.back().ports;
    translations_ += translation.text;
    variants_.push_back(std::move(variant));
}

bool EntityModule::serve(std::string_view log, Workshop& workshop)
{
    const size_t before = variants_.size();
    for (const std::string& request : answersIn(log, "entity-" + name_)) {
        if (const auto values = split(request, ' '); values.size() == parameters_.size() + 1)
            addVariant(values, workshop);
    }
    return variants_.size() > before;
}

std::string EntityModule::text() const
{
    std::vector<std::string> names;
    std::string declarations;
    std::string formats;
    std::string arguments;
    for (const Parameter& parameter : parameters_) {
        declarations += fmt::format("parameter {} = {};\n", escaped(parameter.name), kUnset);
        formats += isReal(parameter) ? " %f" : " %b";
        arguments +=
            fmt::format(", {}{}", isReal(parameter) ? "1.0 * " : "", escaped(parameter.name));
    }
    std::vector<std::vector<std::string>> connections(variants_.size());
    for (const Port& port : ports_) {
        std::string highest;
        for (size_t at = 0; at < variants_.size(); ++at) {
            const Port* own = namedInAnyCase(variants_[at].ports, port.name);
            if (own == nullptr)
                continue;
            highest += fmt::format("{} ? {} : ", variants_[at].condition,
                                   own->left.empty() ? "0" : own->left);
            connections[at].push_back(
                fmt::format(".{}({})", escaped(own->name), escaped(port.name)));
        }
        names.push_back(escaped(port.name));
        const bool startsHigh = port.value.find("'1'") != std::string::npos;
        declarations += fmt::format("{} [({}0):0] {};\n",
                                    port.direction == Wire::Direction::Output    ? "output"
                                    : port.direction == Wire::Direction::Unknown ? "inout"
                                    : startsHigh                                 ? "input tri1"
                                                                                 : "input",
                                    highest, names.back());
    }
    std::string choice;
    for (size_t at = 0; at < variants_.size(); ++at)
        choice += fmt::format("if ({}) begin {} vhdl({}); end else\n", variants_[at].condition,
                              escaped(variants_[at].module), join(connections[at], ", "));
    return fmt::format("module {}({});\n{}{}if (1) begin $warning(\"{}entity-{} with{}\"{}); end\n"
                       "endmodule\n{}",
                       escaped(name_), join(names, ", "), declarations, choice, kAnswerLead, name_,
                       formats, arguments, translations_);
}

} // namespace axv::hdl
