#include "fpga/stream/wires/wire_clusters.h"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include <fmt/core.h>

namespace axv {

namespace {

/// How much of two names may differ. Each is tried on what the one before it left over.
enum class Likeness : uint8_t { Exact, Undecorated, Unnumbered, AnyScope, Any };

/// Among more look-alikes than this, a match would mean nothing.
constexpr size_t kMostRivals = 32;
constexpr unsigned kNarrowestCameraBus = 8;

bool isDirectionTag(const std::string& word)
{
    return word == "i" || word == "o" || word == "in" || word == "out";
}

std::string keyOf(const Wire& wire, const WireName& name, Likeness likeness)
{
    std::string key = likeness < Likeness::AnyScope ? wire.scope : "";
    if (wire.direction != Wire::Direction::Unknown)
        key += (wire.direction == Wire::Direction::Input) == (name.role != WireRole::Tready) ? '<'
                                                                                             : '>';
    if (likeness == Likeness::Any)
        return key;

    const auto counts = [&](const std::string& word) {
        if (likeness != Likeness::Exact)
            return !isDecoration(word);
        return wire.direction == Wire::Direction::Unknown || !isDirectionTag(word);
    };
    for (const std::string& word : name.before)
        key += counts(word) ? word + ' ' : "";
    key += '*';
    for (const std::string& word : name.after) {
        const bool isNumber = word[0] <= '9';
        if (!counts(word) || likeness == Likeness::AnyScope ||
            (isNumber && likeness == Likeness::Unnumbered))
            continue;
        // The TREADY of tdata_i is tready_o.
        const bool turns = name.role == WireRole::Tready && (word == "i" || word == "o");
        key += (turns ? std::string(word == "i" ? "o" : "i") : word) + ' ';
    }
    return key;
}

class Clusterer {
public:
    Clusterer(const std::vector<Wire>& wires, bool clocked) : wires_(wires), clocked_(clocked) {}

    void add(size_t index);
    void join(Likeness likeness);
    void joinColours();
    void joinDataPins();
    void noteAmbiguousReadies();
    std::vector<WireCluster> result();

private:
    using Bucket = std::vector<WireCluster*>;

    std::map<std::string, Bucket> bucketsBy(Likeness likeness);
    void joinWithin(const Bucket& bucket, Likeness likeness);
    void absorb(WireCluster& host, WireCluster& stray, Likeness likeness) const;
    static size_t sharedWords(const WireCluster& left, const WireCluster& right);

    const std::vector<Wire>& wires_;
    bool clocked_;
    std::vector<WireCluster> clusters_;
    std::vector<size_t> firstWires_;
    std::vector<size_t> unnamedBuses_;
    std::unordered_map<std::string, size_t> byKey_;
};

void Clusterer::add(size_t index)
{
    const Wire& wire = wires_[index];
    const auto name = clocked_ ? asClockedVideoWire(wire.name) : asStreamWire(wire.name);
    if (!name && clocked_ && wire.width >= kNarrowestCameraBus)
        unnamedBuses_.push_back(index);
    // A wide TVALID is several streams side by side.
    if (!name || (wire.width > 1 && isOneBitRole(name->role) && (clocked_ || !name->certain)))
        return;

    const auto [entry, isNew] =
        byKey_.try_emplace(keyOf(wire, *name, Likeness::Exact), clusters_.size());
    if (isNew) {
        clusters_.push_back({.group = {.clocked = clocked_}, .name = *name});
        firstWires_.push_back(index);
    }
    WireCluster& cluster = clusters_[entry->second];
    const uint32_t bit = WireCluster::bit(name->role);
    if ((cluster.roles & bit) != 0 && (!name->certain || (cluster.certainRoles & bit) != 0)) {
        const Wire& rival = wires_[cluster.group[name->role]->wire];
        if (name->certain && (!wire.net || wire.net != rival.net) && cluster.group.guesses.empty())
            cluster.group.guesses.push_back(
                fmt::format("{} is taken as its {}, though {} could be too.", quote(rival.path()),
                            nameIn(kWireRoleNames, name->role), quote(wire.path())));
        return;
    }
    if (isNew || name->role == WireRole::Tdata || name->role == WireRole::Data)
        cluster.group.name = wire.scope + name->stem;
    cluster.group[name->role] = WireSlice{index, 0, wire.width, name->inverted};
    cluster.roles |= bit;
    cluster.certainRoles |= name->certain ? bit : 0;
}

std::map<std::string, Clusterer::Bucket> Clusterer::bucketsBy(Likeness likeness)
{
    std::map<std::string, Bucket> buckets;
    for (size_t index = 0; index < clusters_.size(); ++index) {
        WireCluster& cluster = clusters_[index];
        const bool isPixels = cluster.group.has(WireRole::Data) || cluster.group.has(WireRole::Red);
        if (cluster.roles != 0 &&
            (likeness < Likeness::AnyScope || cluster.certainRoles != 0 || isPixels))
            buckets[keyOf(wires_[firstWires_[index]], cluster.name, likeness)].push_back(&cluster);
    }
    return buckets;
}

void Clusterer::join(Likeness likeness)
{
    for (const auto& [key, bucket] : bucketsBy(likeness)) {
        if (bucket.size() > 1 && bucket.size() <= kMostRivals)
            joinWithin(bucket, likeness);
    }
}

/// A stray joins a host where each is the other's one best match.
void Clusterer::joinWithin(const Bucket& bucket, Likeness likeness)
{
    const auto anyHas = [&](WireRole role) {
        return std::any_of(bucket.begin(), bucket.end(),
                           [&](const WireCluster* cluster) { return cluster->group.has(role); });
    };
    WireRole anchor = anyHas(WireRole::Tvalid) ? WireRole::Tvalid : WireRole::Tdata;
    if (clocked_)
        anchor = anyHas(WireRole::De)       ? WireRole::De
                 : anyHas(WireRole::Hblank) ? WireRole::Hblank
                                            : WireRole::Hsync;
    struct Match {
        WireCluster* host;
        WireCluster* stray;
        size_t score;
    };
    std::vector<Match> matches;
    for (WireCluster* host : bucket) {
        for (WireCluster* stray : bucket) {
            if (host->group.has(anchor) && (host->roles & stray->roles) == 0)
                matches.push_back({host, stray, sharedWords(*host, *stray)});
        }
    }
    std::vector<Match> best;
    std::copy_if(matches.begin(), matches.end(), std::back_inserter(best), [&](const Match& match) {
        return std::none_of(matches.begin(), matches.end(), [&](const Match& other) {
            const bool competes =
                other.stray == match.stray ||
                (other.host == match.host && (other.stray->roles & match.stray->roles) != 0);
            return &other != &match && competes && other.score >= match.score;
        });
    });
    for (const Match& match : best)
        absorb(*match.host, *match.stray, likeness);
}

void Clusterer::absorb(WireCluster& host, WireCluster& stray, Likeness likeness) const
{
    for (const auto& [role, roleName, description] : kWireRoleNames) {
        if (!stray.group.has(role))
            continue;
        host.group[role] = stray.group[role];
        if (role == WireRole::Tdata)
            host.group.name = stray.group.name;
        if (likeness == Likeness::Any)
            host.group.guesses.push_back(
                fmt::format("{} is taken as its {}, being the likeliest one left over.",
                            quote(wires_[stray.group[role]->wire].path()), roleName));
    }
    host.roles |= std::exchange(stray.roles, 0);
    host.certainRoles |= stray.certainRoles;
}

/// Pins such as vga_r often stand beside a plain hsync. In one scope, the only colours that lack
/// syncs go with the only syncs that lack colours.
void Clusterer::joinColours()
{
    using enum WireRole;
    std::map<std::string, std::pair<Bucket, Bucket>> byScope;
    for (size_t index = 0; index < clusters_.size(); ++index) {
        WireCluster& cluster = clusters_[index];
        const Wire& wire = wires_[firstWires_[index]];
        const auto has = [&](WireRole role) {
            return (cluster.roles & WireCluster::bit(role)) != 0;
        };
        const Words words = wordsOf(wire.name);
        const bool isColours = cluster.roles == (WireCluster::bit(Red) | WireCluster::bit(Green) |
                                                 WireCluster::bit(Blue)) ||
                               (cluster.roles == WireCluster::bit(Data) &&
                                std::find(words.begin(), words.end(), "rgb") != words.end());
        auto& [syncs, colours] = byScope[keyOf(wire, cluster.name, Likeness::Any) + wire.scope];
        if (isColours)
            colours.push_back(&cluster);
        else if (has(Hsync) && has(Vsync) && !has(Data) && !has(Red) && !has(Green) && !has(Blue))
            syncs.push_back(&cluster);
    }
    for (const auto& [scope, found] : byScope) {
        if (found.first.size() == 1 && found.second.size() == 1)
            absorb(*found.first[0], *found.second[0], Likeness::Any);
    }
}

/// A camera's pins are D0 to D7, so its bus may be CAM_D. But a d is more often a delayed copy, so
/// it counts only where the syncs of that very name have no other pixels.
void Clusterer::joinDataPins()
{
    using enum WireRole;
    std::map<std::string, std::vector<size_t>> pinsByKey;
    for (const size_t index : unnamedBuses_) {
        const Words words = wordsOf(wires_[index].name);
        const auto pin = std::find(words.begin(), words.end(), "d");
        if (pin == words.end())
            continue;
        const WireName name{
            .role = Data, .before = {words.begin(), pin}, .after = {pin + 1, words.end()}};
        pinsByKey[keyOf(wires_[index], name, Likeness::Undecorated)].push_back(index);
    }
    for (const auto& [key, bucket] : bucketsBy(Likeness::Undecorated)) {
        const auto pins = pinsByKey.find(key);
        if (pins == pinsByKey.end() || pins->second.size() != 1 || bucket.size() != 1)
            continue;
        WireGroup& group = bucket[0]->group;
        const bool hasColours = group.has(Red) || group.has(Green) || group.has(Blue);
        if (group.has(Data) || hasColours || (!group.has(Vsync) && !group.has(Vblank)))
            continue;
        group[Data] = WireSlice{pins->second[0], 0, wires_[pins->second[0]].width};
        bucket[0]->roles |= WireCluster::bit(Data);
    }
}

size_t Clusterer::sharedWords(const WireCluster& left, const WireCluster& right)
{
    const auto sortedWords = [](const WireCluster& cluster) {
        Words words = wordsOf(cluster.group.name);
        std::sort(words.begin(), words.end());
        return words;
    };
    const Words ours = sortedWords(left);
    const Words theirs = sortedWords(right);
    Words shared;
    std::set_intersection(ours.begin(), ours.end(), theirs.begin(), theirs.end(),
                          std::back_inserter(shared));
    return shared.size();
}

/// Some name a TREADY for its stream, and others for its own direction.
void Clusterer::noteAmbiguousReadies()
{
    for (const auto& [key, bucket] : bucketsBy(Likeness::Undecorated)) {
        Bucket tagged;
        std::copy_if(bucket.begin(), bucket.end(), std::back_inserter(tagged),
                     [](const auto* each) {
                         const WireName& name = each->name;
                         const bool hasTag =
                             std::any_of(name.after.begin(), name.after.end(), isDirectionTag) ||
                             (!name.before.empty() && name.before[0].size() == 1 &&
                              isDirectionTag(name.before[0]));
                         return hasTag && each->group.has(WireRole::Tready);
                     });
        if (tagged.size() < 2)
            continue;
        for (WireCluster* cluster : tagged)
            cluster->group.guesses.push_back(
                fmt::format("{} is taken as its tready, though the names would allow another.",
                            quote(wires_[cluster->group[WireRole::Tready]->wire].path())));
    }
}

std::vector<WireCluster> Clusterer::result()
{
    std::erase_if(clusters_, [](const WireCluster& cluster) { return cluster.roles == 0; });
    return std::move(clusters_);
}

} // namespace

std::vector<WireCluster> clusterWires(const std::vector<Wire>& wires, WireSet set, bool clocked,
                                      const std::vector<bool>& taken)
{
    Clusterer clusterer(wires, clocked);
    for (size_t index = 0; index < wires.size(); ++index) {
        if (!taken[index] && wires[index].width > 0)
            clusterer.add(index);
    }
    clusterer.noteAmbiguousReadies();
    clusterer.join(Likeness::Undecorated);
    clusterer.join(Likeness::Unnumbered);
    if (set == WireSet::Probes) {
        clusterer.join(Likeness::AnyScope);
        clusterer.join(Likeness::Any);
    } else if (clocked) {
        clusterer.joinColours();
    }
    if (clocked)
        clusterer.joinDataPins();
    return clusterer.result();
}

} // namespace axv
