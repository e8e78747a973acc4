#include "fpga/stream/wires/wire_choices.h"

#include <algorithm>
#include <cctype>
#include <numeric>

#include "fpga/base/error.h"

namespace axv {

namespace {

constexpr size_t kMostListed = 20;
constexpr auto kNone = std::string_view::npos;

constexpr std::array<Named<WireRole>, 10> kOtherRoleNames{{
    {WireRole::Tvalid, "valid"},
    {WireRole::Tready, "ready"},
    {WireRole::Tlast, "last"},
    {WireRole::Tuser, "user"},
    {WireRole::Tlast, "eol"},
    {WireRole::Tuser, "sof"},
    {WireRole::Clock, "clk"},
    {WireRole::Clock, "aclk"},
    {WireRole::ClockEnable, "aclken"},
    {WireRole::Reset, "rst"},
}};

WireChoice parseChoice(std::string_view item)
{
    const size_t equals = item.find('=');
    std::string_view name = equals == kNone ? "" : trimmed(item.substr(equals + 1));
    const bool inverted = name.starts_with('~') || name.starts_with('!');
    name = trimmed(name.substr(inverted ? 1 : 0));
    if (name.empty())
        throw Error(ErrorKind::Settings,
                    "signals has {} where ROLE=NAME belongs, as in tdata=probe0,tlast=probe3.",
                    quote(item));

    const std::string_view roleName = trimmed(item.substr(0, equals));
    auto role = valueIn(kWireRoleNames, roleName);
    if (!role)
        role = valueIn(kOtherRoleNames, roleName);
    if (!role)
        throw Error(ErrorKind::Settings, "signals has the unknown role {}. The roles are {}.",
                    quote(roleName), namesIn(kWireRoleNames));
    return {*role, std::string(equalsIgnoringCase(name, "none") ? "" : name), inverted};
}

enum class Fit : uint8_t { None, Part, Words, End, Whole };

Fit fitOf(const std::string& path, const std::string& name)
{
    if (path == name)
        return Fit::Whole;
    const auto isInWord = [&](size_t index) {
        return index < path.size() && std::isalnum(static_cast<uint8_t>(path[index])) != 0;
    };
    Fit best = Fit::None;
    for (size_t at = path.find(name); at != kNone; at = path.find(name, at + 1)) {
        const size_t end = at + name.size();
        if (at > 0 && end == path.size() && std::string_view("./|:").find(path[at - 1]) != kNone)
            return Fit::End;
        best = std::max(best, isInWord(at - 1) || isInWord(end) ? Fit::Part : Fit::Words);
    }
    return best;
}

std::vector<size_t> bestFits(std::string_view name, const std::vector<Wire>& wires)
{
    const std::string wanted = lowercase(name);
    std::vector<size_t> found;
    Fit best = Fit::Part;
    for (size_t index = 0; index < wires.size() && !name.empty(); ++index) {
        if (wires[index].path() == name)
            return {index};
        const Fit fit = fitOf(lowercase(wires[index].path()), wanted);
        if (fit > best)
            found.clear();
        if (fit >= best)
            found.push_back(index);
        best = std::max(best, fit);
    }
    return found;
}

/// A net that goes down through the hierarchy under one name is not ambiguous.
std::optional<size_t> soleWire(const std::vector<size_t>& found, const std::vector<Wire>& wires)
{
    const size_t top = *std::min_element(found.begin(), found.end(), [&](size_t a, size_t b) {
        return wires[a].scope.size() < wires[b].scope.size();
    });
    const bool isSole = std::all_of(found.begin(), found.end(), [&](size_t index) {
        const Wire& wire = wires[index];
        const bool isBelow = wire.name == wires[top].name && wire.scope != wires[top].scope &&
                             wire.scope.starts_with(wires[top].scope);
        return index == top || isBelow || (wire.net && wire.net == wires[top].net);
    });
    return isSole ? std::optional(top) : std::nullopt;
}

struct Range {
    uint64_t high = 0;
    uint64_t low = 0;
};

std::optional<Range> takeRange(std::string_view& name)
{
    const size_t open = name.rfind('[');
    if (open == kNone || !name.ends_with(']'))
        return std::nullopt;
    const std::string_view text = name.substr(open + 1, name.size() - open - 2);
    const auto left = parseUnsigned(text.substr(0, text.find_first_of(":.")));
    const auto right = parseUnsigned(text.substr(text.find_last_of(":.") + 1));
    if (!left || !right)
        return std::nullopt;
    name = trimmed(name.substr(0, open));
    return Range{std::max(*left, *right), std::min(*left, *right)};
}

} // namespace

std::vector<WireChoice> parseWireChoices(std::string_view text)
{
    std::vector<WireChoice> choices;
    const auto any = [&](auto test) {
        return std::any_of(choices.begin(), choices.end(),
                           [&](const WireChoice& choice) { return test(choice.role); });
    };
    for (const std::string_view item : split(text, ',')) {
        if (item.empty())
            continue;
        WireChoice choice = parseChoice(item);
        if (any([&](WireRole role) { return role == choice.role; }))
            throw Error(ErrorKind::Settings, "signals names {} twice.",
                        nameIn(kWireRoleNames, choice.role));
        choices.push_back(std::move(choice));
    }
    if (!any(isStreamRole))
        return choices;
    for (WireChoice& choice : choices) {
        if (choice.role == WireRole::Data && !any([](WireRole r) { return r == WireRole::Tdata; }))
            choice.role = WireRole::Tdata;
        if (isClockedVideoRole(choice.role))
            throw Error(ErrorKind::Settings,
                        "signals has roles of AXI4-Stream, and {}, which is one of clocked video.",
                        nameIn(kWireRoleNames, choice.role));
    }
    return choices;
}

std::optional<WireSlice> resolve(const WireChoice& choice, const std::vector<Wire>& wires)
{
    if (choice.name.empty())
        return std::nullopt;
    const std::string_view role = nameIn(kWireRoleNames, choice.role);
    std::string_view name = choice.name;
    std::vector<size_t> found = bestFits(name, wires);
    const auto range = found.empty() ? takeRange(name) : std::nullopt;
    if (range)
        found = bestFits(name, wires);
    if (found.empty())
        throw Error(ErrorKind::Settings, "There is no signal {} for {}. The signals are {}.",
                    quote(name), role, listWires(wires, kMostListed));
    const auto index = soleWire(found, wires);
    if (!index)
        throw Error(ErrorKind::Settings, "{} for {} could be any of {}. Give more of its name.",
                    quote(name), role, listWires(wires, found, kMostListed));

    const Wire& wire = wires[*index];
    if (wire.width == 0 || (range && range->high >= wire.width))
        throw Error(ErrorKind::Settings, "{} for {} is outside {}, which has {}.",
                    quote(choice.name), role, quote(wire.path()), counted(wire.width, "bit"));
    const Range bits = range.value_or(Range{wire.width - 1, 0});
    if (bits.high != bits.low && isOneBitRole(choice.role))
        throw Error(ErrorKind::Settings, "{} is one bit, but {} has {}. Name one, as in {}.", role,
                    quote(choice.name), bits.high - bits.low + 1, quote(wire.name + "[0]"));
    if (choice.inverted && bits.high != bits.low)
        throw Error(ErrorKind::Settings, "Only one bit can be inverted, and {} for {} has more.",
                    quote(choice.name), role);
    return WireSlice{*index, static_cast<unsigned>(bits.low),
                     static_cast<unsigned>(bits.high - bits.low + 1), choice.inverted};
}

std::string listWires(const std::vector<Wire>& wires, const std::vector<size_t>& which, size_t most,
                      std::string_view separator)
{
    std::string list;
    for (size_t index = 0; index < std::min(which.size(), most); ++index) {
        const Wire& wire = wires[which[index]];
        list.append(index == 0 ? "" : separator).append(printable(wire.path()));
        if (wire.width > 1)
            list += fmt::format("[{}:0]", wire.width - 1);
    }
    if (which.size() > most)
        list += fmt::format("{}and {} more", separator, which.size() - most);
    return which.empty() ? "none" : list;
}

std::string listWires(const std::vector<Wire>& wires, size_t most, std::string_view separator)
{
    std::vector<size_t> all(wires.size());
    std::iota(all.begin(), all.end(), 0);
    return listWires(wires, all, most, separator);
}

} // namespace axv
