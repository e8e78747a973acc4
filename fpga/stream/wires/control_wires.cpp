#include "fpga/stream/wires/control_wires.h"

#include <algorithm>
#include <climits>

namespace axv {

namespace {

/// Keeps the search linear in a netlist that has a clock pin on every cell.
constexpr size_t kMostCandidates = 256;

bool saysNothing(const std::string& word)
{
    const bool namesSide = word == "in" || word == "out";
    return (isDecoration(word) && !namesSide) || word == "ap" || word == "sys" || word == "tb";
}

std::string parentOf(const std::string& scope)
{
    const size_t end =
        scope.size() < 2 ? std::string::npos : scope.find_last_of("./|", scope.size() - 2);
    return end == std::string::npos ? "" : scope.substr(0, end + 1);
}

} // namespace

ControlWires::ControlWires(const std::vector<Wire>& wires) : wires_(wires)
{
    for (size_t index = 0; index < wires.size(); ++index) {
        const Wire& wire = wires[index];
        if (wire.width != 1 || wire.direction == Wire::Direction::Output)
            continue;
        const auto name = asControlWire(wire.name);
        if (!name)
            continue;
        Candidate candidate{{index, 0, 1, name->inverted}, name->before};
        candidate.words.insert(candidate.words.end(), name->after.begin(), name->after.end());
        std::erase_if(candidate.words, saysNothing);
        if (name->role == WireRole::Clock && clocks_.size() < kMostCandidates)
            clocks_.push_back(candidate);
        Candidates& neighbours = byScope_[{name->role, wire.scope}];
        if (neighbours.size() < kMostCandidates)
            neighbours.push_back(std::move(candidate));
    }
}

std::optional<ControlWires::Match> ControlWires::find(WireRole role, const WireGroup& group) const
{
    const Wire& lead = wires_[group.lead().wire];
    Words stream = wordsOf(lead.name);
    const bool isClock = role == WireRole::Clock;
    for (std::string scope = lead.scope;;) {
        if (const auto found = byScope_.find({role, scope}); found != byScope_.end()) {
            auto match = bestOf(found->second, stream, isClock);
            if (match && match->certainty > 0 && scope == lead.scope)
                match->certainty += 2;
            return match;
        }
        if (scope.empty() || role == WireRole::ClockEnable)
            break;
        // An interface's name is its scope's.
        std::string parent = parentOf(scope);
        for (std::string& word : wordsOf(std::string_view(scope).substr(parent.size())))
            stream.push_back(std::move(word));
        scope = std::move(parent);
    }
    return isClock ? bestOf(clocks_, stream, true) : std::nullopt;
}

std::optional<ControlWires::Match>
ControlWires::bestOf(const Candidates& candidates, const Words& stream, bool allowsForeign) const
{
    std::optional<Match> best;
    int bestScore = INT_MIN;
    for (const Candidate& candidate : candidates) {
        const auto shared = static_cast<int>(
            std::count_if(candidate.words.begin(), candidate.words.end(), [&](const auto& word) {
                return std::find(stream.begin(), stream.end(), word) != stream.end();
            }));
        const int foreign = static_cast<int>(candidate.words.size()) - shared;
        const auto& net = wires_[candidate.slice.wire].net;
        if ((foreign > 0 && !allowsForeign) || (best && net && net == wires_[best->slice.wire].net))
            continue;
        const int score = shared - 2 * foreign;
        if (score > bestScore)
            best = Match{candidate.slice, best ? 1U : 2U};
        else
            best->certainty = score == bestScore ? 0 : std::min(best->certainty, 1U);
        bestScore = std::max(bestScore, score);
    }
    // Of several, one that is named for something else is only the least unlikely.
    if (best && best->certainty == 1 && bestScore < 0)
        best->certainty = 0;
    return best;
}

} // namespace axv
