#include "fpga/backend/rtl/stream_ports.h"

#include <algorithm>
#include <array>

#include "fpga/backend/rtl/assignments.h"
#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/base/text.h"
#include "fpga/stream/wires/wire_groups.h"

namespace axv {

namespace {

constexpr size_t kMostPortsListed = 40;

constexpr auto kSidePrefixes = std::to_array<Named<Side>>({
    {Side::Input, "in."},
    {Side::Output, "out."},
    {Side::Input, "s_axis_"},
    {Side::Output, "m_axis_"},
    {Side::Input, "s_"},
    {Side::Output, "m_"},
});

constexpr auto kColourRoles = std::to_array<Named<char>>({{'r', "red"},
                                                          {'g', "green"},
                                                          {'b', "blue"},
                                                          {'y', "y"},
                                                          {'u', "cb"},
                                                          {'v', "cr"},
                                                          {'c', "cbcr"}});

/// Other names of roles, and the roles as which their ports are looked up.
constexpr std::array<std::pair<std::string_view, std::string_view>, 11> kRoleAliases{{
    {"data", "tdata"},
    {"y", "data"},
    {"cb", "data"},
    {"cr", "data"},
    {"cbcr", "data"},
    {"href", "de"},
    {"sop", "tuser"},
    {"eop", "tlast"},
    {"start", "de"},
    {"ready-latency", "data"},
    {"latency", "data"},
}};

constexpr auto kExtraRoles = std::to_array<Named<ExtraRole>>({
    {ExtraRole::Start, "start"},
    {ExtraRole::ReadyLatency, "ready-latency"},
    {ExtraRole::Latency, "latency"},
});

const char* nameOf(Side side)
{
    return side == Side::Input ? "input" : "output";
}

Wire::Direction directionOf(Side side)
{
    return side == Side::Input ? Wire::Direction::Input : Wire::Direction::Output;
}

std::vector<WireChoice> choicesFor(Side side, const std::vector<PortChoice>& choices,
                                   const std::vector<Wire>& ports)
{
    std::vector<WireChoice> own;
    for (const PortChoice& item : choices) {
        const WireChoice& choice = item.choice;
        const std::optional<Side> given = item.side;
        if (!isStreamRole(choice.role))
            continue;
        const std::string_view role = nameIn(kWireRoleNames, choice.role);
        std::optional<Side> actual = given;
        if (const auto slice = resolve(choice, ports))
            actual = sideOf(ports[slice->wire], choice.role);
        if (given && given != actual)
            throw Error(ErrorKind::Settings, "{} goes the wrong way to be the {}'s {}.",
                        quote(choice.name), nameOf(*given), role);
        if (actual.value_or(side) != side)
            continue;
        if (std::any_of(own.begin(), own.end(),
                        [wanted = choice.role](const auto& each) { return each.role == wanted; }))
            throw Error(ErrorKind::Settings, "signals names the {}'s {} twice.", nameOf(side),
                        role);
        own.push_back(choice);
    }
    return own;
}

/// Video has both marks, which tells it from a stream of coefficients or statistics.
int likelihoodOf(const WireGroup& group)
{
    return (group.has(WireRole::Tuser) ? 1 : 0) + (group.has(WireRole::Tlast) ? 1 : 0);
}

/// The ports that go the right way, and have no role in the stream yet.
std::string candidatesFor(WireRole role, const WireGroup& group, const std::vector<Wire>& ports,
                          Side side)
{
    std::vector<size_t> candidates;
    for (size_t index = 0; index < ports.size(); ++index) {
        const bool isTaken =
            std::any_of(group.slices.begin(), group.slices.end(),
                        [&](const auto& each) { return each && each->wire == index; });
        if (!isTaken && sideOf(ports[index], role) == side)
            candidates.push_back(index);
    }
    return listWires(ports, candidates, kMostPortsListed);
}

void checkComplete(const std::string& top, const WireGroup& group, const std::vector<Wire>& ports,
                   const std::vector<PortChoice>& choices, Side side)
{
    for (const WireRole role : {WireRole::Tdata, WireRole::Tvalid, WireRole::Tlast}) {
        const bool isOptional =
            role == WireRole::Tlast &&
            (side == Side::Input || isWaived(choices, side, role) || !hasMarks(ports));
        if (group.has(role) || isOptional)
            continue;
        const std::string_view name = nameIn(kWireRoleNames, role);
        throw Error(ErrorKind::Settings,
                    "The {} stream {} of {} has no {}{}. If it has another name, set "
                    "signals={}=NAME; the candidates are {}.{}",
                    nameOf(side), quote(group.name), quote(top), name,
                    role == WireRole::Tlast
                        ? ", so nothing marks the end of a line and a VDMA would hang"
                        : "",
                    name, candidatesFor(role, group, ports, side),
                    role == WireRole::Tlast ? " To count lines by the width instead, set "
                                              "signals=out.tlast=none."
                                            : "");
    }
    if (group[WireRole::Tdata]->bits > limits::kTdataBits)
        throw Error(ErrorKind::Format, "The {}'s TDATA has {} bits, which is past the limit of {}.",
                    nameOf(side), group[WireRole::Tdata]->bits, limits::kTdataBits);
}

} // namespace

Side sideOf(const Wire& port, WireRole role)
{
    return (port.direction == Wire::Direction::Input) == (role != WireRole::Tready) ? Side::Input
                                                                                    : Side::Output;
}

std::vector<PortChoice> parsePortChoices(std::string_view signals)
{
    std::vector<PortChoice> choices;
    for (const auto& [key, name] : parseAssignments("signals", signals, "tdata=pixel_in")) {
        std::string role = lowercase(key);
        std::optional<Side> side;
        for (const auto& prefix : kSidePrefixes) {
            if (!side && role.starts_with(prefix.name)) {
                side = prefix.value;
                role.erase(0, std::string_view(prefix.name).size());
            }
        }
        const auto* alias = std::ranges::find(
            kRoleAliases, role, &std::pair<std::string_view, std::string_view>::first);
        const std::string_view known = alias != kRoleAliases.end() ? alias->second : role;
        choices.push_back({.choice = parseWireChoices(fmt::format("{}={}", known, name)).front(),
                           .side = side,
                           .extra = valueIn(kExtraRoles, role).value_or(ExtraRole::None),
                           .letter = valueIn(kColourRoles, role).value_or(0),
                           .isOfAxiStream = role.starts_with('t')});
    }
    return choices;
}

bool hasMarks(const std::vector<Wire>& ports)
{
    return std::ranges::any_of(ports, [](const Wire& port) {
        const auto name = asStreamWire(port.name);
        return name && (name->role == WireRole::Tlast || name->role == WireRole::Tuser);
    });
}

bool isWaived(const std::vector<PortChoice>& choices, Side side, WireRole role)
{
    return std::any_of(choices.begin(), choices.end(), [&](const PortChoice& each) {
        return each.extra == ExtraRole::None && each.choice.role == role &&
               each.choice.name.empty() && each.side.value_or(side) == side;
    });
}

std::string listPorts(const std::vector<Wire>& ports, Wire::Direction direction)
{
    std::vector<size_t> which;
    for (size_t index = 0; index < ports.size(); ++index) {
        if (ports[index].direction == direction)
            which.push_back(index);
    }
    return listWires(ports, which, kMostPortsListed);
}

FoundStreams findStream(const std::string& top, const std::vector<Wire>& ports,
                        const std::vector<PortChoice>& choices, Side side)
{
    const std::vector<WireChoice> own = choicesFor(side, choices, ports);
    // Each side is searched alone, so that neither's names can overshadow the other's.
    std::vector<Wire> searched = ports;
    for (Wire& port : searched) {
        const auto name = asStreamWire(port.name);
        if (name && sideOf(port, name->role) != side)
            port.width = 0;
    }
    for (const WireChoice& choice : own) {
        if (const auto slice = resolve(choice, ports))
            searched[slice->wire] = ports[slice->wire];
    }

    std::vector<WireGroup> groups = findWireGroups(searched, WireSet::Design, own);
    // Names such as data and valid, with nothing beside them, are too common to count at first.
    if (groups.empty()) {
        for (WireCluster& cluster :
             clusterWires(searched, WireSet::Design, false, std::vector<bool>(ports.size()))) {
            if (cluster.group.has(WireRole::Tdata) && cluster.group.has(WireRole::Tvalid))
                groups.push_back(std::move(cluster.group));
        }
    }
    std::erase_if(groups, [&](const WireGroup& group) {
        return group.clocked || ports[group.lead().wire].direction != directionOf(side);
    });
    if (groups.empty())
        throw Error(
            ErrorKind::Settings,
            "{} has no video {} that its port names show. Name the ports, as in "
            "signals=data=NAME,valid=NAME or signals=data=NAME,de=NAME,vsync=NAME, or set "
            "top. For a filter of pixels alone, set signals=latency=CYCLES. Its {}s are {}.",
            quote(top), nameOf(side), nameOf(side), listPorts(ports, directionOf(side)));

    std::stable_sort(groups.begin(), groups.end(), [](const auto& left, const auto& right) {
        return std::pair(-likelihoodOf(left), placeAmongPorts(left)) <
               std::pair(-likelihoodOf(right), placeAmongPorts(right));
    });
    const bool isTied = groups.size() > 1 && likelihoodOf(groups[0]) == likelihoodOf(groups[1]);
    if (isTied && side == Side::Output)
        throw Error(
            ErrorKind::Settings,
            "{} has several {} streams: {}. Choose one by its data, as in signals=tdata={}.",
            quote(top), nameOf(side), listWireGroups(groups), toString(groups[0].lead(), ports));
    checkComplete(top, groups.front(), ports, choices, side);

    FoundStreams found{groups.front(), findWireGroups(searched, WireSet::Design), isTied};
    std::erase_if(found.others, [&](const WireGroup& group) {
        return group.clocked || group[WireRole::Tready] == found.chosen[WireRole::Tready] ||
               ports[group.lead().wire].direction != directionOf(side);
    });
    return found;
}

} // namespace axv
