#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fpga/base/named.h"

// Signals known by name, be they a capture's or a module's ports, and the streams among them.

namespace axv {

struct Wire {
    enum class Direction : uint8_t { Unknown, Input, Output };

    std::string scope; // With its last separator: "tb.dut.".
    std::string name;  // Without a range.
    unsigned width = 1;
    Direction direction = Direction::Unknown;
    /// Wires with the same number are one net under several names.
    std::optional<size_t> net;

    std::string path() const { return scope + name; }
};

/// From De to Field, in the order of ClockedSignal's bits.
enum class WireRole : uint8_t {
    Tdata,
    Tvalid,
    Tready,
    Tlast,
    Tuser,
    Tkeep,
    Data,
    Red,
    Green,
    Blue,
    De,
    Hsync,
    Vsync,
    Hblank,
    Vblank,
    Field,
    Locked,
    Underflow,
    Overflow,
    Clock,
    ClockEnable,
    Reset,
};

inline constexpr std::array<Named<WireRole>, 22> kWireRoleNames{{
    {WireRole::Tdata, "tdata"},
    {WireRole::Tvalid, "tvalid"},
    {WireRole::Tready, "tready"},
    {WireRole::Tlast, "tlast"},
    {WireRole::Tuser, "tuser"},
    {WireRole::Tkeep, "tkeep"},
    {WireRole::Data, "data"},
    {WireRole::Red, "red"},
    {WireRole::Green, "green"},
    {WireRole::Blue, "blue"},
    {WireRole::De, "de"},
    {WireRole::Hsync, "hsync"},
    {WireRole::Vsync, "vsync"},
    {WireRole::Hblank, "hblank"},
    {WireRole::Vblank, "vblank"},
    {WireRole::Field, "field"},
    {WireRole::Locked, "locked"},
    {WireRole::Underflow, "underflow"},
    {WireRole::Overflow, "overflow"},
    {WireRole::Clock, "clock"},
    {WireRole::ClockEnable, "clock-enable"},
    {WireRole::Reset, "reset"},
}};

constexpr bool isStreamRole(WireRole role)
{
    return role <= WireRole::Tkeep;
}

constexpr bool isClockedVideoRole(WireRole role)
{
    return role >= WireRole::Data && role <= WireRole::Field;
}

constexpr bool isStatusRole(WireRole role)
{
    return role >= WireRole::Locked && role <= WireRole::Overflow;
}

constexpr bool isOneBitRole(WireRole role)
{
    return role >= WireRole::De || (role >= WireRole::Tvalid && role <= WireRole::Tlast);
}

/// Some bits of one wire, or all of them.
struct WireSlice {
    size_t wire = 0; // Its place in the list that was searched.
    unsigned firstBit = 0;
    unsigned bits = 1;
    bool inverted = false; // Active low.

    bool operator==(const WireSlice&) const = default;
};

/// The wires of one AXI4-Stream, of clocked video, or of a video core's status.
struct WireGroup {
    std::string name;
    std::vector<std::string> aliases; // Other names of the same nets.
    bool clocked = false;
    std::array<std::optional<WireSlice>, kWireRoleNames.size()> slices;
    /// What the names left in doubt, as sentences.
    std::vector<std::string> guesses;

    std::optional<WireSlice>& operator[](WireRole role)
    {
        return slices[static_cast<size_t>(role)];
    }
    const std::optional<WireSlice>& operator[](WireRole role) const
    {
        return slices[static_cast<size_t>(role)];
    }
    bool has(WireRole role) const { return (*this)[role].has_value(); }
    bool isStatus() const
    {
        return has(WireRole::Locked) || has(WireRole::Underflow) || has(WireRole::Overflow);
    }
    /// Any one of its video's wires, TDATA before the others.
    const WireSlice& lead() const;
};

/// "tb.bus[7:0]", or "~tb.rst_n": as the `signals` property would name it.
std::string toString(const WireSlice& slice, const std::vector<Wire>& wires);

} // namespace axv
