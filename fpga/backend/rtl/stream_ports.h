#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/stream/wires/wire_choices.h"

// Finds the video streams among a module's ports.

namespace axv {

enum class Side : uint8_t { Input, Output };

/// The side of the video that a port with that role would be on.
Side sideOf(const Wire& port, WireRole role);

/// What only a simulation's `signals` can say.
enum class ExtraRole : uint8_t { None, Start, ReadyLatency, Latency };

/// One item of `signals`. A role's side follows from its port's direction, so only `none` needs a
/// prefix: in.tready=none.
struct PortChoice {
    WireChoice choice;
    std::optional<Side> side;
    ExtraRole extra = ExtraRole::None;
    char letter = 0;            // Of a colour, as in PixelPorts.
    bool isOfAxiStream = false; // It is written as tdata, tvalid and so on.
};

std::vector<PortChoice> parsePortChoices(std::string_view signals);

struct FoundStreams {
    WireGroup chosen;
    std::vector<WireGroup> others; // On the same side.
    bool isTied = false;           // Another input is as likely, and comes later among the ports.
};

/// Throws, with the candidates, if the stream or a signal that it needs is missing or ambiguous.
FoundStreams findStream(const std::string& top, const std::vector<Wire>& ports,
                        const std::vector<PortChoice>& choices, Side side);

/// For putting streams in the order of their declarations. Verilator sorts ports by their size, so
/// only those of one bit tell.
inline size_t placeAmongPorts(const WireGroup& stream)
{
    return stream.has(WireRole::Tvalid) ? stream[WireRole::Tvalid]->wire : stream.lead().wire;
}

/// Whether any port is named as a TLAST or a TUSER. A design without either counts its pixels.
bool hasMarks(const std::vector<Wire>& ports);

/// Whether `signals` says that there is no such signal.
bool isWaived(const std::vector<PortChoice>& choices, Side side, WireRole role);

/// "a, b[7:0] and 3 more", of the ports that go that way.
std::string listPorts(const std::vector<Wire>& ports, Wire::Direction direction);

} // namespace axv
