#include "fpga/check/journal.h"

#include <algorithm>

namespace axv {

UpstreamState Journal::read() const
{
    const std::lock_guard lock(mutex_);
    return state_;
}

std::vector<UpstreamState> Witnesses::ask() const
{
    std::vector<UpstreamState> states;
    for (const Witness& witness : list) {
        UpstreamState& state = states.emplace_back(witness.journal->read());
        state.isDirect = witness.isDirect;
        for (const auto& journal : witness.receivers) {
            const UpstreamState receiver = journal->read();
            state.isDirect &= !receiver.joinedLate;
            state.isAhead |= receiver.awaitsSender || receiver.joinedLate;
        }
    }
    return states;
}

void keepWarning(std::vector<std::string>& warnings, const std::string& text)
{
    constexpr size_t kKeptWarnings = 100;
    if (warnings.size() > kKeptWarnings || std::ranges::find(warnings, text) != warnings.end())
        return;
    warnings.push_back(warnings.size() < kKeptWarnings ? text : "Further warnings are left out.");
}

void keepRead(UpstreamState& state, const RegisterRead& read)
{
    constexpr size_t kKeptReads = 10'000;
    if (state.reads.size() == kKeptReads) {
        state.reads.erase(state.reads.begin(), state.reads.begin() + kKeptReads / 10);
        keepWarning(state.warnings, "The script has read too often for the report to keep its "
                                    "earliest reads.");
    }
    state.reads.push_back(read);
}

} // namespace axv
