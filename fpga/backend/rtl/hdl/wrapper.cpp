#include "fpga/backend/rtl/hdl/wrapper.h"

#include <algorithm>
#include <map>

#include "fpga/backend/rtl/hdl/row.h"
#include "fpga/backend/rtl/hdl/tokens.h"
#include "fpga/backend/rtl/verilated_files.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/stream/wires/wire_names.h"

namespace axv::hdl {

namespace {

using Direction = Wire::Direction;

const Unit* interfaceOf(const Port& port, const Unit& module, SourceIndex& index)
{
    if (port.direction != Direction::Unknown || module.file->isVhdl)
        return nullptr;
    const Unit* unit = index.find(port.type, module.file);
    return unit != nullptr && unit->kind == Unit::Kind::Interface ? unit : nullptr;
}

/// Without a modport, the port's name tells the side, and AXI's names tell the rest.
Direction directionByName(const Port& port, const std::string& signal, const Unit& module)
{
    const Words words = wordsOf(port.name);
    const auto has = [&](std::string_view list) {
        return std::any_of(words.begin(), words.end(),
                           [&](const std::string& word) { return isListed(word, list); });
    };
    const bool isSlave = has("s slv slave i in input snk sink rx");
    if (isSlave == has("m mst master o out output src source tx"))
        throw Error(ErrorKind::Settings,
                    "{}:{}: The interface port {} of {} has no modport, and its name does not say "
                    "whether it is an input or an output.",
                    printable(module.file->path), module.line, quote(port.name),
                    quote(module.name));
    const std::string name = join(wordsOf(signal), "");
    const bool answers = isListed(name, "bid bresp buser bvalid bready rid rdata rresp rlast ruser "
                                        "rvalid rready");
    return isSlave == (answers == name.ends_with("ready")) ? Direction::Input : Direction::Output;
}

/// The interface's own inputs, and then what the module sees of it.
std::vector<Port> signalsOf(const Port& port, const Unit& bus, const Unit& module)
{
    std::vector<Port> signals = bus.ports;
    const auto declared = bus.modports.find("");
    const auto listed = bus.modports.find(port.modport);
    if (listed == bus.modports.end())
        return signals;
    for (Port signal : listed->second) {
        const Direction direction =
            port.modport.empty() ? directionByName(port, signal.name, module) : signal.direction;
        if (const Port* own = declared == bus.modports.end()
                                  ? nullptr
                                  : namedInAnyCase(declared->second, signal.name))
            signal = *own;
        signal.direction = direction;
        if (namedInAnyCase(bus.ports, signal.name) == nullptr)
            signals.push_back(std::move(signal));
    }
    return signals;
}

/// One plain port: of the module itself, or a signal of one of its interfaces.
struct FlatPort {
    Port signal;
    const Port* bus = nullptr;
    bool isOfHeader = false; // A port of the interface, such as its clock.

    std::string name() const
    {
        return bus != nullptr ? bus->name + "_" + signal.name : signal.name;
    }
};

std::vector<FlatPort> flatPortsOf(const Unit& module, SourceIndex& index)
{
    std::vector<FlatPort> flat;
    for (const Port& port : module.ports) {
        const Unit* bus = interfaceOf(port, module, index);
        if (port.type == "interface" || (bus != nullptr && port.isArray))
            throw Error(
                ErrorKind::Settings,
                "{}:{}: The port {} of {} is {}. Write a top module that connects it.",
                printable(module.file->path), module.line, quote(port.name), quote(module.name),
                bus != nullptr ? "an array of interfaces" : "an interface of no given type");
        if (bus == nullptr)
            flat.push_back({port});
        else
            for (const Port& signal : signalsOf(port, *bus, module))
                flat.push_back({signal, &port, namedInAnyCase(bus->ports, signal.name) != nullptr});
    }
    std::erase_if(flat, [](const FlatPort& port) {
        return port.signal.isArray || port.signal.direction == Direction::Unknown;
    });
    return flat;
}

std::string listOf(const std::vector<Association>& associations)
{
    std::vector<std::string> items;
    items.reserve(associations.size());
    for (const auto& [name, value] : associations)
        items.push_back(fmt::format(".{}({})", escaped(name), value));
    return join(items, ", ");
}

std::string instanceText(const std::string& unit, const std::vector<Association>& parameters,
                         const std::string& name, const std::vector<Association>& ports)
{
    return fmt::format("{}{}{}({});\n", escaped(unit),
                       parameters.empty() ? "" : fmt::format("#({}) ", listOf(parameters)), name,
                       listOf(ports));
}

/// One member, within the wrapper.
class Wrapped {
public:
    Wrapped(const Member& member, SourceIndex& index);

    /// Takes what the user has not set of each interface's parameters from the module's of the same
    /// name, else from a number with which other sources connect that port.
    void chooseParameters(const Prober& probe, std::set<std::string>& notes);
    std::vector<Wire> measure(const Prober& probe) const;
    /// With `nets`, one for each flat port, or unconnected without.
    std::string text(const std::vector<std::string>& nets = {}) const;

private:
    struct Bus {
        const Port* port;
        const Unit* unit;
        std::vector<Association> parameters;
    };

    std::string instanceName() const { return escaped("u_" + member_.label); }
    std::string busName(const Port& port) const
    {
        return escaped(member_.label + "__" + port.name);
    }
    std::string placeOf(const FlatPort& port) const;
    std::vector<std::string> ask(const Prober& probe, const std::vector<std::string>& values) const;
    std::vector<Association> usedElsewhere(const Bus& bus) const;

    const Member& member_;
    const Unit& module_;
    SourceIndex& index_;
    std::vector<FlatPort> ports_;
    std::vector<Association> parameters_;
    std::vector<Bus> buses_;
};

Wrapped::Wrapped(const Member& member, SourceIndex& index)
    : member_(member), module_(*member.unit), index_(index), ports_(flatPortsOf(module_, index))
{
    for (const Port& port : module_.ports) {
        if (const Unit* unit = interfaceOf(port, module_, index))
            buses_.push_back({&port, unit, {}});
    }
    for (const auto& [name, value] : member.parameters) {
        const size_t dot = name.find('.');
        const std::string own = name.substr(dot + 1);
        bool isTaken = false;
        for (Bus& bus : buses_) {
            const bool isMeant = dot == std::string::npos
                                     ? namedInAnyCase(module_.parameters, name) == nullptr
                                     : name.substr(0, dot) == bus.port->name;
            if (!isMeant || namedInAnyCase(bus.unit->parameters, own) == nullptr)
                continue;
            std::erase_if(bus.parameters,
                          [&](const Association& each) { return each.name == own; });
            bus.parameters.push_back({own, value});
            isTaken = true;
        }
        if (!isTaken && dot != std::string::npos)
            throw Error(ErrorKind::Settings,
                        "parameters has {}, which no interface port of {} has.", quote(name),
                        quote(module_.name));
        if (!isTaken)
            parameters_.push_back({name, value});
    }
}

std::vector<std::string> Wrapped::ask(const Prober& probe,
                                      const std::vector<std::string>& values) const
{
    std::string questions;
    for (size_t at = 0; at < values.size(); ++at)
        questions +=
            fmt::format("$warning(\"{}value {} %0d\", {});\n", kAnswerLead, at, values[at]);
    std::vector<std::string> answers(values.size());
    if (values.empty())
        return answers;
    // The error spares Verilator the rest of its work.
    for (const std::string& answer :
         probe(fmt::format("module {};\n{}{}$error(\"Measured\");\nendmodule\n", kWrapper, text(),
                           questions),
               "value")) {
        const auto words = split(answer, ' ');
        answers.at(static_cast<size_t>(parseUnsigned(words.front()).value_or(0))) = words.back();
    }
    return answers;
}

std::vector<Association> Wrapped::usedElsewhere(const Bus& bus) const
{
    for (const Unit* user : index_.instantiatorsOf(module_)) {
        for (const Instantiation& instance : user->instances) {
            const Association* pin = namedInAnyCase(instance.ports, bus.port->name);
            if (instance.unit != module_.name || pin == nullptr)
                continue;
            if (const auto* connected =
                    namedInAnyCase(user->instances, pin->value.substr(0, pin->value.find('.'))))
                return connected->parameters;
        }
    }
    return {};
}

void Wrapped::chooseParameters(const Prober& probe, std::set<std::string>& notes)
{
    std::vector<std::string> questions;
    std::map<std::string, size_t> places;
    for (const Bus& bus : buses_) {
        for (const Parameter& parameter : bus.unit->parameters) {
            const Parameter* own = namedInAnyCase(module_.parameters, parameter.name);
            const std::string& name = own != nullptr ? own->name : parameter.name;
            if ((own != nullptr || module_.constants.contains(name)) &&
                isListed(parameter.type.empty() ? "int" : parameter.type,
                         "int integer int unsigned") &&
                places.emplace(parameter.name, questions.size()).second)
                questions.push_back(instanceName() + "." + escaped(name));
        }
    }
    const std::vector<std::string> answers = ask(probe, questions);
    for (Bus& bus : buses_) {
        const std::vector<Association> elsewhere = usedElsewhere(bus);
        std::vector<std::string> guesses;
        for (const Parameter& parameter : bus.unit->parameters) {
            if (namedInAnyCase(bus.parameters, parameter.name) != nullptr)
                continue;
            const Association* used = namedInAnyCase(elsewhere, parameter.name);
            std::string value = parameter.value;
            if (places.contains(parameter.name))
                value = answers[places.at(parameter.name)];
            else if (used != nullptr && parseUnsigned(used->value))
                value = used->value;
            if (value != parameter.value)
                bus.parameters.push_back({parameter.name, value});
            if (value != "1" && parseUnsigned(value))
                guesses.push_back(fmt::format("{}={}", parameter.name, value));
        }
        if (!guesses.empty())
            notes.insert(fmt::format("The interface {0} has {1}, which parameters={0}.NAME=VALUE "
                                     "would change.",
                                     printable(bus.port->name), printable(join(guesses, ", "))));
    }
}

std::string Wrapped::placeOf(const FlatPort& port) const
{
    return (port.bus != nullptr ? busName(*port.bus) : instanceName()) + "." +
           escaped(port.signal.name);
}

std::vector<Wire> Wrapped::measure(const Prober& probe) const
{
    std::vector<std::string> questions;
    questions.reserve(ports_.size());
    for (const FlatPort& port : ports_)
        questions.push_back(fmt::format("$bits({})", placeOf(port)));
    std::vector<Wire> wires;
    for (const std::string& answer : ask(probe, questions)) {
        const FlatPort& port = ports_[wires.size()];
        wires.push_back({.name = port.name(),
                         .width = static_cast<unsigned>(parseUnsigned(answer).value_or(1)),
                         .direction = port.signal.direction});
    }
    return wires;
}

std::string Wrapped::text(const std::vector<std::string>& nets) const
{
    std::string assignments;
    std::map<const Port*, std::vector<Association>> pins;
    for (size_t at = 0; at < nets.size(); ++at) {
        const FlatPort& port = ports_[at];
        if (port.bus == nullptr || port.isOfHeader)
            pins[port.bus].push_back({port.signal.name, nets[at]});
        else if (port.signal.direction == Direction::Input)
            assignments += fmt::format("assign {} = {};\n", placeOf(port), nets[at]);
        else
            assignments += fmt::format("assign {} = {};\n", nets[at], placeOf(port));
    }
    std::string result;
    for (const Bus& bus : buses_) {
        result += instanceText(bus.unit->name, bus.parameters, busName(*bus.port), pins[bus.port]);
        pins[nullptr].push_back({bus.port->name, busName(*bus.port)});
    }
    return result + assignments +
           instanceText(module_.name, parameters_, instanceName(), pins[nullptr]);
}

} // namespace

bool hasInterfacePorts(const Unit& module, SourceIndex& index)
{
    return std::any_of(module.ports.begin(), module.ports.end(), [&](const Port& port) {
        return port.type == "interface" || interfaceOf(port, module, index) != nullptr;
    });
}

std::vector<Wire> guessedPorts(const Unit& module, SourceIndex& index)
{
    constexpr unsigned kGuess = 24;
    std::vector<Wire> wires;
    for (const FlatPort& port : flatPortsOf(module, index)) {
        const auto left = parseUnsigned(port.signal.left);
        const auto right = parseUnsigned(port.signal.right);
        const uint64_t width = port.signal.left.empty() ? 1
                               : left && right
                                   ? std::max(*left, *right) - std::min(*left, *right) + 1
                                   : kGuess;
        wires.push_back({.name = port.name(),
                         .width = static_cast<unsigned>(width),
                         .direction = port.signal.direction});
    }
    return wires;
}

Wrapping wrap(const std::vector<Member>& members, SourceIndex& index, const Prober& probe)
{
    Wrapping wrapping;
    std::vector<Wrapped> parts;
    std::vector<RowMember> row;
    for (const Member& member : members) {
        Wrapped& part = parts.emplace_back(member, index);
        part.chooseParameters(probe, wrapping.notes);
        row.push_back({member.label, part.measure(probe)});
    }
    const Row joined = joinInRow(row);
    wrapping.text =
        fmt::format("module {}(\n{});\n{}", kWrapper, join(joined.ports, ",\n"), joined.body);
    for (size_t at = 0; at < parts.size(); ++at)
        wrapping.text += parts[at].text(joined.nets[at]);
    wrapping.text += "endmodule\n";
    return wrapping;
}

} // namespace axv::hdl
