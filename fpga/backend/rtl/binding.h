#pragma once

#include <string>
#include <vector>

#include "fpga/backend/rtl/assignments.h"
#include "fpga/backend/rtl/harness/protocol.h"
#include "fpga/backend/rtl/stream_ports.h"
#include "fpga/stream/bus_format.h"

namespace axv {

/// What the user has said of a design's ports.
struct BindingRequest {
    bool needsInput = false;
    Protocol protocol = Protocol::Auto;
    std::vector<PortChoice> signals;
    std::vector<std::pair<std::string, uint64_t>> ports;
    std::vector<harness::RegisterWrite> writes;
};

/// What drives each input of a design, and where its video comes out.
struct Binding {
    harness::Setup pins; // Only its pins are set.
    std::vector<harness::Drive> drives;
    std::vector<harness::RegisterWrite> writes;
    std::string inputName;
    std::string outputName;

    /// Sentences for the user.
    std::string summary;
    std::string leftLow; // Empty if every input is driven.
    std::vector<std::string> warnings;
};

/// Throws, with the candidates, if a port is missing or ambiguous.
Binding bindPorts(const std::string& top, const std::vector<Wire>& ports,
                  const BindingRequest& request);

} // namespace axv
