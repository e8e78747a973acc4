#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/check/report.h"
#include "fpga/check/upstream_state.h"

namespace axv {

/// Sets what the elements around a checker say of themselves against the faults that came with the
/// frames, so that each loss is in the report once.
class UpstreamLedger {
public:
    /// Their faults so far are older than this run.
    void discount(const Surroundings& around);
    /// A fault has come with the frames.
    void account(const Fault& fault);
    /// Keeps their latest word, and gives `report` the back ends and warnings.
    void learn(Surroundings around, Report& report);
    /// The faults that they know of and that have not come. Those of a link's sender, whose end
    /// has not come either, may be of later frames: they count only if the run `isCutOff`.
    std::vector<Fault> missingFaults(bool isCutOff) const;

    /// Of the nearest framestamp, if its frames come straight here.
    const std::optional<StampRange>& stamps() const { return stamps_; }
    /// Whether that framestamp's own end is the one that has come.
    bool stampsHaveEnded() const { return stampsHaveEnded_; }
    bool stampsAreDue() const;
    const Origin& origin() const { return around_.origin; }
    /// Whether a stream upstream was cut short.
    bool isCut() const;
    /// Why no run with these elements can pass, whatever its frames. Empty if one can.
    std::string objection(bool hasEnded) const;

private:
    Surroundings around_;
    FaultCounts accountedFor_{};
    std::optional<StampRange> stamps_;
    bool stampsHaveEnded_ = false;
};

} // namespace axv
