#include "fpga/files/waveform/vcd_clocks.h"

#include <numeric>
#include <set>

namespace axv {

namespace {

constexpr size_t kFewestEdges = 4;
constexpr size_t kMostCandidates = 64;
constexpr size_t kMostChanges = 4096;

/// The commonest value, and how often it comes.
std::pair<Moment, size_t> commonest(const std::vector<Moment>& values)
{
    std::map<Moment, size_t> counts;
    std::pair<Moment, size_t> best;
    for (const Moment value : values) {
        if (const size_t count = ++counts[value]; count > best.second)
            best = {value, count};
    }
    return best;
}

bool isNearlyAll(size_t some, size_t all)
{
    return 10 * some >= 9 * all;
}

} // namespace

VcdClocks::VcdClocks(std::string_view changes, const VcdHeader& header,
                     const std::vector<Wire>& wires)
    : header_(header), wires_(wires)
{
    std::optional<Moment> now;
    VcdScanner scanner(changes);
    for (std::string_view word; !(word = scanner.next()).empty();) {
        if (word[0] == '#') {
            const auto time =
                static_cast<Moment>(parseUnsigned(word.substr(1)).value_or(0) & INT64_MAX);
            if (time < now && !scanner.isAtEnd())
                break;
            if (time >= now)
                step_ = std::gcd(step_, time - std::exchange(now, time).value_or(time));
            continue;
        }
        const bool isVector = startsVcdVector(word[0]);
        const uint32_t source =
            header.identifiers().find(isVector ? scanner.next() : word.substr(1));
        if (source == VcdIdentifiers::kUndeclared || word[0] == '$')
            continue;
        Activity& activity = activities_[source];
        const char level = isVector ? word.back() : word[0];
        const char before = std::exchange(activity.level, level);
        if (before == 0 || !now || activity.changes.size() == kMostChanges)
            continue;
        activity.changes.push_back(*now);
        if (before == '0' && level == '1')
            activity.rises.push_back(*now);
    }
    findCandidates();
}

void VcdClocks::findCandidates()
{
    std::set<size_t> seen;
    for (const bool named : {true, false}) {
        for (size_t wire = 0; wire < wires_.size() && candidates_.size() < kMostCandidates;
             ++wire) {
            const auto found = activities_.find(header_.partsOf(wire)[0].source);
            if (wires_[wire].width != 1 || found == activities_.end() ||
                found->second.rises.size() < kFewestEdges)
                continue;
            const auto name = asControlWire(wires_[wire].name);
            if ((name && name->role == WireRole::Clock) != named ||
                !seen.insert(found->first).second)
                continue;
            std::vector<Moment> periods(found->second.rises.size());
            std::adjacent_difference(found->second.rises.begin(), found->second.rises.end(),
                                     periods.begin());
            periods.erase(periods.begin());
            const auto [period, count] = commonest(periods);
            if (period > 0 && (named || isNearlyAll(count, periods.size())))
                candidates_.push_back({wire, &found->second, period, named});
        }
    }
}

/// Each wire may have its own delay after the edge, but always the same one.
bool VcdClocks::keepsStep(const WireGroup& group, const Candidate& clock) const
{
    const std::vector<Moment>& edges = clock.activity->rises;
    size_t inStep = 0;
    size_t all = 0;
    for (size_t role = 0; role < static_cast<size_t>(WireRole::Clock); ++role) {
        const auto& slice = group.slices[role];
        const auto found =
            slice ? activities_.find(header_.partsOf(slice->wire)[0].source) : activities_.end();
        if (found == activities_.end())
            continue;
        if (&found->second == clock.activity)
            return false;
        std::vector<Moment> delays;
        for (const Moment change : found->second.changes) {
            const auto after = std::upper_bound(edges.begin(), edges.end(), change);
            if (after != edges.begin() && after != edges.end())
                delays.push_back(change - after[-1]);
        }
        inStep += commonest(delays).second;
        all += delays.size();
    }
    // An unnamed signal may be anything, so it takes evidence.
    return all >= (clock.isNamed ? 1 : kFewestEdges) && isNearlyAll(inStep, all);
}

std::optional<WireSlice> VcdClocks::clockOf(const WireGroup& group) const
{
    // A stream keeps step with multiples of its clock too, so the slowest named clock is best. But
    // a slow signal without such a name is more likely a counter's bit.
    const auto merit = [&](const Candidate& clock) {
        const bool isPresent = group.has(WireRole::Clock) &&
                               wires_[group[WireRole::Clock]->wire].net == wires_[clock.wire].net;
        return std::tuple(clock.isNamed, clock.isNamed ? clock.period : -clock.period, isPresent);
    };
    const Candidate* best = nullptr;
    for (const Candidate& clock : candidates_) {
        if ((best == nullptr || merit(clock) > merit(*best)) &&
            (clock.isNamed || !group.has(WireRole::Clock)) && keepsStep(group, clock))
            best = &clock;
    }
    return best != nullptr ? std::optional(WireSlice{best->wire}) : std::nullopt;
}

} // namespace axv
