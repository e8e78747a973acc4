#pragma once

#include <string>
#include <vector>

#include "fpga/stream/wires/wires.h"

namespace axv::hdl {

struct RowMember {
    std::string label;
    std::vector<Wire> ports;
};

/// Verilog that takes each member's video to the next.
struct Row {
    std::vector<std::string> ports; // Declarations of what is left, as LABEL.NAME among several.
    std::string body;
    std::vector<std::vector<std::string>> nets; // For each port of each member.
};

/// Clocks and resets of one name become one port. Throws if two neighbours do not fit.
Row joinInRow(const std::vector<RowMember>& members);

} // namespace axv::hdl
