#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "fpga/files/waveform/vcd_header.h"

namespace axv {

/// Finds clocks by what they do, where names leave a doubt. It sees only the start of a file.
class VcdClocks {
public:
    VcdClocks(std::string_view changes, const VcdHeader& header, const std::vector<Wire>& wires);

    /// The clock with which the group's wires keep step, if they show one.
    std::optional<WireSlice> clockOf(const WireGroup& group) const;
    /// The longest time of which every step between two time stamps is a multiple. At least 1.
    Moment step() const { return std::max<Moment>(step_, 1); }

private:
    struct Activity {
        std::vector<Moment> changes;
        std::vector<Moment> rises;
        char level = 0;
    };
    struct Candidate {
        size_t wire;
        const Activity* activity;
        Moment period;
        bool isNamed;
    };

    void findCandidates();
    bool keepsStep(const WireGroup& group, const Candidate& clock) const;

    const VcdHeader& header_;
    const std::vector<Wire>& wires_;
    std::map<size_t, Activity> activities_; // By identifier.
    std::vector<Candidate> candidates_;
    Moment step_ = 0;
};

} // namespace axv
