#pragma once

#include <map>
#include <string>
#include <vector>

#include "fpga/stream/wires/wire_names.h"

namespace axv {

/// The clocks, clock enables and resets among some wires.
class ControlWires {
public:
    struct Match {
        WireSlice slice;
        /// Greater where the names leave less doubt; 0 if another would do as well.
        unsigned certainty = 0;
    };

    explicit ControlWires(const std::vector<Wire>& wires);

    /// The one in the nearest scope whose name is most like the group's. Any clock is better than
    /// none, but an enable or reset that is named for something else is not the group's.
    std::optional<Match> find(WireRole role, const WireGroup& group) const;

private:
    struct Candidate {
        WireSlice slice;
        Words words; // Those that say what it is for.
    };
    using Candidates = std::vector<Candidate>;

    std::optional<Match> bestOf(const Candidates& candidates, const Words& stream,
                                bool allowsForeign) const;

    const std::vector<Wire>& wires_;
    std::map<std::pair<WireRole, std::string>, Candidates> byScope_;
    Candidates clocks_;
};

} // namespace axv
