#include "fpga/check/upstream_ledger.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "fpga/base/text.h"
#include "fpga/check/journal.h"

namespace axv {

namespace {

Fault unseenFaults(FaultKind kind, uint64_t count, const std::string& element)
{
    return {.kind = kind,
            .message = fmt::format("The element counted {} of this kind that did not come with the "
                                   "frames, as happens behind a leaky queue or a codec. Its own "
                                   "messages say where.",
                                   counted(count, "fault")),
            .stream = element,
            .details = {{"count", static_cast<int64_t>(count)}}};
}

bool hasStamps(const UpstreamState& state)
{
    return state.stamps.has_value();
}

} // namespace

void UpstreamLedger::discount(const Surroundings& around)
{
    for (const UpstreamState& state : around.upstream) {
        for (size_t kind = 0; kind < accountedFor_.size(); ++kind)
            accountedFor_[kind] += state.faults[kind];
    }
}

void UpstreamLedger::account(const Fault& fault)
{
    accountedFor_[static_cast<size_t>(fault.kind)] += fault.count();
}

void UpstreamLedger::learn(Surroundings around, Report& report)
{
    around_ = std::move(around);
    report.reads.clear();
    for (const auto* side : {&around_.upstream, &around_.downstream}) {
        for (const UpstreamState& state : *side) {
            for (const std::string& text : state.warnings)
                keepWarning(report.warnings, state.element + ": " + text);
            report.reads.insert(report.reads.end(), state.reads.begin(), state.reads.end());
        }
    }
    report.simulations.clear();
    for (const UpstreamState& state : around_.upstream) {
        if (!state.backend.empty())
            report.add(BackendNote{state.element, state.backend});
        report.simulations.insert(report.simulations.begin(), state.simulations.begin(),
                                  state.simulations.end());
    }

    const auto nearest = std::ranges::find_if(around_.upstream, hasStamps);
    const bool isDirect = nearest != around_.upstream.end() && nearest->isDirect;
    stamps_ = isDirect ? nearest->stamps : std::nullopt;
    stampsHaveEnded_ = stamps_ && stamps_->isFinal && !nearest->isAhead;
}

std::vector<Fault> UpstreamLedger::missingFaults(bool isCutOff) const
{
    std::vector<Fault> faults;
    FaultCounts unmatched = accountedFor_;
    for (const UpstreamState& state : around_.upstream) {
        if (state.isAhead && !(isCutOff && state.isDirect))
            continue;
        for (size_t kind = 0; kind < unmatched.size(); ++kind) {
            const uint64_t known = std::min(state.faults[kind], unmatched[kind]);
            unmatched[kind] -= known;
            if (const uint64_t unseen = state.faults[kind] - known; unseen > 0)
                faults.push_back(unseenFaults(static_cast<FaultKind>(kind), unseen, state.element));
        }
    }
    // A sink that can deliver no more ends the run as if the video had.
    for (const UpstreamState& state : around_.downstream) {
        if (!state.loss.empty())
            faults.push_back(
                {.kind = FaultKind::FrameDropped, .message = state.loss, .stream = state.element});
    }
    return faults;
}

bool UpstreamLedger::stampsAreDue() const
{
    return around_.origin.mayBeStamped || std::ranges::any_of(around_.upstream, hasStamps);
}

bool UpstreamLedger::isCut() const
{
    const auto hasLoss = [](const UpstreamState& state) {
        return !state.loss.empty() && !state.isAhead;
    };
    return std::ranges::any_of(around_.upstream, hasLoss) ||
           std::ranges::any_of(around_.downstream, hasLoss);
}

std::string UpstreamLedger::objection(bool hasEnded) const
{
    for (const UpstreamState& state : around_.upstream) {
        if (state.standsIn)
            return fmt::format("{} found no hardware, so an emulation stood in for it. Name the "
                               "hardware with device or board, or set backend=emulation if that "
                               "is what you mean to check.",
                               state.element);
        if (hasEnded && state.endedByError && !state.isAhead)
            return fmt::format("An error in the pipeline of {} ended the video.", state.element);
    }
    return {};
}

} // namespace axv
