#include "fpga/stream/wires/wire_groups.h"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/stream/wires/control_wires.h"

namespace axv {

namespace {

using enum WireRole;

constexpr unsigned kMostLanes = 64;
constexpr size_t kMostGroupsListed = 20;

/// How sure it is that a cluster is a stream. Each counts only where there is none of the next.
enum class Standing : uint8_t { None, Faint, Doubtful, Sure };

bool showsPicture(const WireGroup& group)
{
    return group.has(De) || (group.has(Hblank) && group.has(Vblank));
}

/// One colour alone is grey.
void settleRasterRoles(WireGroup& group, const std::vector<Wire>& wires)
{
    if (!group.clocked)
        return;
    settlePixelValid(group, wires);
    const int colours = int{group.has(Red)} + int{group.has(Green)} + int{group.has(Blue)};
    for (const WireRole role : {Red, Green, Blue}) {
        // A name of one letter may mean anything.
        if (colours == 1 && !group.has(Data) && group.has(role) &&
            lowercase(wires[group[role]->wire].name).find(nameIn(kWireRoleNames, role)) !=
                std::string::npos)
            group[Data] = group[role];
    }
    if (group.has(Data) || colours != 3)
        group[Red] = group[Green] = group[Blue] = std::nullopt;
}

/// As m_axis_tdata_reg or temp_axis_tvalid_next, which work with a TREADY of another name.
bool isInnerRegister(const WireCluster& cluster)
{
    const Words& after = cluster.name.after;
    return !cluster.group.has(Tready) &&
           std::any_of(after.begin(), after.end(), [](const std::string& word) {
               return word == "reg" || word == "next" || word == "nxt" || word == "int" ||
                      word == "pipe" || word == "r" || word == "d" || word == "q";
           });
}

Standing standingOf(const WireCluster& cluster, WireSet set)
{
    const WireGroup& group = cluster.group;
    if (group.clocked) {
        const bool hasTiming =
            group.has(Hsync) || group.has(Vsync) || group.has(Hblank) || group.has(Vblank);
        const bool hasPixels = group.has(Data) || group.has(Red);
        if (showsPicture(group) && hasTiming)
            return hasPixels || set == WireSet::Probes ? Standing::Sure : Standing::Doubtful;
        if (!group.has(Hsync) || !group.has(Vsync))
            return Standing::None;
        return hasPixels ? Standing::Doubtful : Standing::Faint;
    }
    if (set == WireSet::Probes && cluster.roles == WireCluster::bit(Tvalid))
        return cluster.certainRoles != 0 ? Standing::Faint : Standing::None;
    const bool isFramed = group.has(Tlast) || group.has(Tuser);
    const bool isWhole = group.has(Tdata) && group.has(Tvalid);
    if (cluster.certainRoles == 0) {
        if (!isWhole || (!isFramed && !group.has(Tready)))
            return Standing::None;
        return isFramed && !isInnerRegister(cluster) ? Standing::Sure : Standing::Doubtful;
    }
    if (std::popcount(cluster.roles) < 2 || (!group.has(Tdata) && !group.has(Tvalid)))
        return Standing::None;
    return set == WireSet::Probes || (isWhole && !isInnerRegister(cluster)) ? Standing::Sure
                                                                            : Standing::Doubtful;
}

/// A switch has its streams side by side, with one bit of TVALID for each.
void addLanes(const WireGroup& group, std::vector<WireGroup>& groups)
{
    const unsigned lanes = group.has(Tvalid) ? group[Tvalid]->bits : 1;
    for (const auto& entry : kWireRoleNames) {
        const auto& slice = group[entry.value];
        if (slice && (isOneBitRole(entry.value) ? slice->bits != lanes : slice->bits % lanes != 0))
            return;
    }
    for (unsigned lane = 0; lane < lanes && lanes <= kMostLanes; ++lane) {
        WireGroup& added = groups.emplace_back(group);
        if (lanes > 1)
            added.name += fmt::format("[{}]", lane);
        for (auto& slice : added.slices) {
            if (slice) {
                slice->bits /= lanes;
                slice->firstBit = lane * slice->bits;
            }
        }
    }
}

void tidy(WireGroup& group)
{
    group.name.erase(group.name.find_last_not_of("./|") + 1);
    if (group.name.empty())
        group.name = group.clocked ? "video" : "stream";
}

/// An adder has an overflow too, and a PLL locks, so one such name alone shows no video core.
std::vector<WireGroup> statusGroups(const std::vector<Wire>& wires)
{
    std::map<std::string, WireGroup> byName;
    for (size_t index = 0; index < wires.size(); ++index) {
        const auto name = wires[index].width == 1 ? asStatusWire(wires[index].name) : std::nullopt;
        if (name)
            byName[wires[index].scope + name->stem][name->role] = {index, 0, 1, name->inverted};
    }
    std::vector<WireGroup> groups;
    for (auto& [name, group] : byName) {
        const Words words = wordsOf(name);
        const bool isOfVideo = std::any_of(words.begin(), words.end(), [](const auto& word) {
            return word.starts_with("vid") || word == "hdmi" || word == "vga";
        });
        group.name = name;
        tidy(group);
        if (isOfVideo || (group.has(Locked) && (group.has(Underflow) || group.has(Overflow))))
            groups.push_back(std::move(group));
    }
    return groups;
}

std::vector<WireGroup> groupsByName(const std::vector<Wire>& wires, WireSet set)
{
    std::array<std::vector<WireGroup>, 4> byStanding;
    std::vector<bool> taken(wires.size());
    for (const bool clocked : {false, true}) {
        for (WireCluster& cluster : clusterWires(wires, set, clocked, taken)) {
            settleRasterRoles(cluster.group, wires);
            const Standing standing = standingOf(cluster, set);
            if (standing == Standing::None)
                continue;
            for (const auto& slice : cluster.group.slices) {
                if (slice && standing == Standing::Sure)
                    taken[slice->wire] = true;
            }
            tidy(cluster.group);
            addLanes(cluster.group, byStanding[static_cast<size_t>(standing)]);
        }
    }
    std::vector<WireGroup> groups;
    Standing best = Standing::Faint;
    for (const Standing standing : {Standing::Sure, Standing::Doubtful, Standing::Faint}) {
        if (groups.empty()) {
            groups = std::move(byStanding[static_cast<size_t>(standing)]);
            best = standing;
        }
    }
    // Probes are picked to be looked at, but a design has every flag that there is.
    if (best == Standing::Faint || set == WireSet::Probes) {
        for (WireGroup& group : statusGroups(wires))
            groups.push_back(std::move(group));
    }
    return groups;
}

/// The cluster that the chosen wires are part of, else the only one that they would complete.
WireGroup baseFor(const WireGroup& chosen, const std::vector<Wire>& wires, WireSet set)
{
    const auto clusters = clusterWires(wires, set, chosen.clocked, std::vector<bool>(wires.size()));
    std::vector<const WireGroup*> completed;
    std::vector<const WireGroup*> pixels;
    for (const WireCluster& cluster : clusters) {
        bool overlaps = false;
        for (const auto& entry : kWireRoleNames) {
            const auto& ours = chosen[entry.value];
            const auto& theirs = cluster.group[entry.value];
            if (ours && ours == theirs && entry.value != Tready)
                return cluster.group;
            overlaps |= ours && theirs && (entry.value == Tdata || entry.value == Data);
        }
        if (!overlaps && cluster.certainRoles != 0)
            completed.push_back(&cluster.group);
        if (!overlaps && (cluster.group.has(Data) || cluster.group.has(Red)))
            pixels.push_back(&cluster.group);
    }
    for (const auto* candidates : {&completed, &pixels}) {
        if (candidates->size() == 1)
            return *candidates->front();
    }
    return {.name = wires[chosen.lead().wire].path(), .clocked = chosen.clocked};
}

void apply(const std::vector<WireChoice>& choices, const WireGroup& chosen, WireGroup& group)
{
    for (const WireChoice& choice : choices) {
        const bool isOfAll = choice.role >= Clock;
        if (!isOfAll && (isStatusRole(choice.role) != group.isStatus() ||
                         isClockedVideoRole(choice.role) != group.clocked))
            continue;
        group[choice.role] = chosen[choice.role];
        const auto mention = fmt::format("as its {},", nameIn(kWireRoleNames, choice.role));
        std::erase_if(group.guesses, [&](const std::string& guess) {
            return guess.find(mention) != std::string::npos;
        });
    }
}

WireGroup completed(const std::vector<WireChoice>& choices, const WireGroup& chosen,
                    const std::vector<Wire>& wires, WireSet set)
{
    WireGroup group = baseFor(chosen, wires, set);
    settleRasterRoles(group, wires);
    for (const auto& entry : kWireRoleNames) {
        if (group.has(entry.value) && isOneBitRole(entry.value) && group[entry.value]->bits > 1)
            group[entry.value].reset();
    }
    if (chosen.has(Red))
        group[Data].reset();
    apply(choices, chosen, group);
    if (chosen.has(Red) != chosen.has(Green) || chosen.has(Red) != chosen.has(Blue))
        throw Error(ErrorKind::Settings, "signals needs all of red, green and blue, or none.");
    if (group.clocked && !showsPicture(group) && !group.has(Hsync))
        throw Error(ErrorKind::Settings,
                    "signals needs de, or hblank and vblank, or hsync, to find the picture in "
                    "clocked video. For AXI4-Stream, name tdata.");
    settleRasterRoles(group, wires);
    tidy(group);
    return group;
}

/// Gives each group its control wires, and folds those of the same nets into one.
std::vector<WireGroup> withControls(std::vector<WireGroup> found, const std::vector<Wire>& wires)
{
    const ControlWires controls(wires);
    std::vector<WireGroup> groups;
    std::vector<unsigned> certainties;
    std::map<std::vector<size_t>, size_t> byNets;
    for (WireGroup& group : found) {
        std::vector<size_t> nets;
        for (const auto& slice : group.slices) {
            const size_t net = slice ? wires[slice->wire].net.value_or(~slice->wire) : 0;
            nets.insert(nets.end(), {net, slice ? slice->firstBit + size_t{1} : 0});
        }
        const auto [entry, isNew] = byNets.try_emplace(nets, groups.size());
        if (isNew) {
            groups.push_back(group);
            certainties.push_back(0);
        }
        WireGroup& kept = groups[entry->second];
        if (!isNew) {
            kept.aliases.push_back(group.name);
            if (wires[group.lead().wire].scope.size() < wires[kept.lead().wire].scope.size()) {
                std::swap(kept.name, kept.aliases.back());
                std::copy_n(group.slices.begin(), static_cast<size_t>(Clock), kept.slices.begin());
            }
        }
        const auto clock = controls.find(Clock, group);
        if (clock && (!kept.has(Clock) || clock->certainty > certainties[entry->second])) {
            kept[Clock] = clock->slice;
            certainties[entry->second] = clock->certainty;
        }
        for (const WireRole role : {ClockEnable, Reset}) {
            if (const auto match = controls.find(role, group); match && !kept.has(role))
                kept[role] = match->slice;
        }
    }
    for (size_t index = 0; index < groups.size(); ++index) {
        if (groups[index].has(Clock) && certainties[index] == 0)
            groups[index].guesses.push_back(
                fmt::format("{} is taken as its clock, though the names would allow another.",
                            quote(wires[groups[index][Clock]->wire].path())));
    }
    return groups;
}

std::string squeezed(std::string_view name)
{
    const Words words = wordsOf(name);
    return std::accumulate(words.begin(), words.end(), std::string());
}

/// Greater for a closer match; 0 for none.
unsigned closeness(std::string_view name, std::string_view part)
{
    const std::string whole = lowercase(name);
    const std::string wanted = lowercase(part);
    if (whole == wanted)
        return name == part ? 5 : 4;
    if (whole.ends_with("." + wanted) || whole.ends_with("/" + wanted))
        return 3;
    if (whole.find(wanted) != std::string::npos)
        return 2;
    return !squeezed(part).empty() && squeezed(name).find(squeezed(part)) != std::string::npos;
}

} // namespace

void settlePixelValid(WireGroup& group, const std::vector<Wire>& wires)
{
    if (const auto valid = std::exchange(group[Tvalid], std::nullopt)) {
        if (group.has(De) && !group.has(Hblank) && isLineValid(wires[group[De]->wire].name)) {
            group[Hblank] = std::exchange(group[De], std::nullopt);
            group[Hblank]->inverted ^= true;
        }
        group[De] = group[De].value_or(*valid);
    }
}

std::vector<WireGroup> findWireGroups(const std::vector<Wire>& wires, WireSet set,
                                      const std::vector<WireChoice>& choices)
{
    WireGroup chosen;
    for (const WireChoice& choice : choices) {
        chosen[choice.role] = resolve(choice, wires);
        chosen.clocked |= isClockedVideoRole(choice.role);
    }
    const bool makesGroup = chosen.has(Tdata) || chosen.has(Tvalid) || chosen.has(Data) ||
                            chosen.has(De) || chosen.has(Red);
    std::vector<WireGroup> groups;
    if (chosen.isStatus() && !makesGroup) {
        WireGroup& status = groups.emplace_back(WireGroup{.name = "status"});
        for (const WireRole role : {Locked, Underflow, Overflow})
            status[role] = chosen[role];
    } else if (!makesGroup) {
        groups = groupsByName(wires, set);
    }
    const bool makesRaster = (chosen.has(Hsync) || showsPicture(chosen)) &&
                             std::none_of(groups.begin(), groups.end(),
                                          [](const WireGroup& group) { return group.clocked; });
    if (makesGroup || makesRaster)
        groups = {completed(choices, chosen, wires, set)};
    groups = withControls(std::move(groups), wires);
    for (WireGroup& group : groups)
        apply(choices, chosen, group);
    std::erase_if(groups, [](const WireGroup& group) {
        return group.clocked ? !showsPicture(group) && !group.has(Hsync)
                             : !group.has(Tdata) && !group.has(Tvalid) && !group.isStatus();
    });
    return groups;
}

size_t chooseWireGroup(const std::vector<WireGroup>& groups, std::string_view part)
{
    std::vector<WireGroup> found;
    std::vector<size_t> places;
    unsigned best = 1;
    for (size_t index = 0; index < groups.size(); ++index) {
        unsigned score = closeness(groups[index].name, part);
        for (const std::string& alias : groups[index].aliases)
            score = std::max(score, closeness(alias, part));
        if (score > best) {
            found.clear();
            places.clear();
        }
        if (score >= best) {
            found.push_back(groups[index]);
            places.push_back(index);
            best = score;
        }
    }
    if (found.empty())
        throw Error(ErrorKind::Settings, "No stream has {} in its name. The streams are {}.",
                    quote(part), listWireGroups(groups));
    const auto top = topmostWireGroup(found);
    if (!top)
        throw Error(ErrorKind::Settings, "The stream {} could be any of {}. Give more of its name.",
                    quote(part), listWireGroups(found));
    return places[*top];
}

std::optional<size_t> topmostWireGroup(const std::vector<WireGroup>& groups)
{
    const auto top =
        std::min_element(groups.begin(), groups.end(), [](const auto& a, const auto& b) {
            return a.name.size() < b.name.size();
        });
    if (top == groups.end())
        return std::nullopt;
    const size_t leaf = top->name.rfind('.');
    const bool isRepeated = std::all_of(groups.begin(), groups.end(), [&](const WireGroup& group) {
        return &group == &*top ||
               (leaf != std::string::npos &&
                group.name.starts_with(top->name.substr(0, leaf + 1)) &&
                group.name.ends_with(top->name.substr(leaf)) && group.name != top->name);
    });
    return isRepeated ? std::optional<size_t>(top - groups.begin()) : std::nullopt;
}

std::string listWireGroups(const std::vector<WireGroup>& groups)
{
    std::string list;
    for (size_t index = 0; index < std::min(groups.size(), kMostGroupsListed); ++index)
        list.append(index == 0 ? "" : ", ").append(quote(groups[index].name));
    if (groups.size() > kMostGroupsListed)
        list += fmt::format(" and {} more", groups.size() - kMostGroupsListed);
    return list;
}

} // namespace axv
