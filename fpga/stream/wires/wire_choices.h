#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/stream/wires/wires.h"

namespace axv {

/// One item of the `signals` property: ROLE=NAME, ROLE=~NAME, ROLE=NAME[HIGH:LOW] or ROLE=none.
struct WireChoice {
    WireRole role = WireRole::Tdata;
    std::string name; // With its range. Empty for none.
    bool inverted = false;

    bool operator==(const WireChoice&) const = default;
};

/// Throws, with the syntax, unless the items are all of a stream or all of clocked video.
std::vector<WireChoice> parseWireChoices(std::string_view text);

/// Finds the wire by its path, else by the end of that, else by any part. Throws, with the
/// candidates, unless there is just one. Empty for none.
std::optional<WireSlice> resolve(const WireChoice& choice, const std::vector<Wire>& wires);

/// "tb.data[23:0], tb.valid and 12 more".
std::string listWires(const std::vector<Wire>& wires, const std::vector<size_t>& which, size_t most,
                      std::string_view separator = ", ");
/// The same for all of them.
std::string listWires(const std::vector<Wire>& wires, size_t most,
                      std::string_view separator = ", ");

} // namespace axv
