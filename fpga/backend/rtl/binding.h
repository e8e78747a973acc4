#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fpga/backend/rtl/assignments.h"
#include "fpga/backend/rtl/harness/protocol.h"
#include "fpga/backend/rtl/memory_place.h"
#include "fpga/backend/rtl/port_buses.h"
#include "fpga/backend/rtl/register_port.h"
#include "fpga/backend/rtl/stream_ports.h"
#include "fpga/stream/bus_format.h"
#include "fpga/stream/framer.h"

namespace axv {

struct RtlRequest;

/// An item of `clocks`: the rate of a clock, or the clock of the ports whose names begin so.
struct ClockChoice {
    std::string name;
    uint64_t hertz = 0;
    std::string clock;
};

/// What the user has said of a design's ports.
struct BindingRequest {
    bool needsInput = false;
    Protocol protocol = Protocol::Auto;
    std::vector<PortChoice> signals;
    std::map<unsigned, std::vector<PortChoice>> furtherSignals; // By the number of the pad.
    std::vector<ClockChoice> clocks;
    std::vector<std::pair<std::string, uint64_t>> ports;
    bool needsRegisters = false;
    std::vector<std::string> scriptedPorts;
    std::optional<MemoryPlace> memoryIn;
    std::optional<MemoryPlace> memoryOut;
    /// It is one core of an emulated design, and not an element's whole.
    bool isInDesign = false;
};

/// What is known only when a simulation starts.
struct RunFacts {
    const RtlRequest& request;
    std::optional<VideoFormat> input; // None for a generator.
    std::optional<StreamDescription> output;
    FrameExtent outputExtent; // 0 for a side that is unknown.
    BusFormat inputBus;
};

/// Some ports, and the agent of the harness that plays their other side.
struct BoundAgent {
    harness::AgentKind kind;
    std::string name;
    /// Their names tell its clock.
    std::vector<size_t> ports;
    /// What its kind needs in the harness. It throws if the video does not suit the ports.
    std::function<std::vector<uint8_t>(const RunFacts&)> spec;
    /// Is given each of its reports, on the output's thread. An event joins the output.
    std::function<std::optional<StreamEvent>(std::span<const uint8_t>)> hear;
    uint32_t clock = 0;
};

/// Where the video goes in or comes out, on ports of any kind.
struct BoundVideo {
    std::string name; // Quoted. Empty for a generator's input.
    uint32_t agent = 0;
    unsigned dataBits = 0;
    bool canWait = false;   // It has a ready signal.
    bool takesGaps = false; // Its pixels may come at any pace.
    bool isFramed = true;   // It marks both its frames and its lines.
    bool isBare = false;    // It marks neither.
    PortShape shape;
    std::optional<WireGroup> raster; // The signals of clocked video.
    bool hasStart = false;
    bool hasValid = false;
    bool marksPackets = false; // With SOP, even where the protocol has no SOF.
    uint32_t readyLatency = 0;
};

/// What drives each input of a design, and where its video comes out.
struct Binding {
    std::vector<harness::ClockSpec> clocks{{100'000'000}};
    std::vector<harness::Drive> drives;
    std::vector<BoundAgent> agents; // By their numbers.
    BoundVideo input;
    BoundVideo output;
    std::vector<RegisterPort> slaves;
    /// For a script: all of the design's, and the agent that sets and reads them.
    std::vector<Wire> ports;
    uint32_t portAgent = 0;
    std::map<unsigned, BoundVideo> furtherInputs; // By the number of the pad.
    /// Only its place among the ports made that stream the main input.
    bool inputIsTied = false;
    /// Nothing but a count of cycles tells its output's pixels, so its input must never pause.
    bool hasFixedLatency = false;

    /// Sentences for the user.
    std::string summary;
    std::string leftLow;   // Empty if every input is driven.
    std::string whySilent; // Each of these sentences has a space before it.
    std::vector<std::string> warnings;
};

/// Throws, with the candidates, if a port is missing or ambiguous.
Binding bindPorts(const std::string& top, const std::vector<Wire>& ports,
                  const BindingRequest& request);

} // namespace axv
