#pragma once

#include <initializer_list>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "fpga/design/handoff.h"

// The wires of a hand-off, followed through the glue that only cuts, joins and buffers them.

namespace axv {

/// Whether `name` has one of `words`, which are in lower case, in it.
bool mentions(std::string_view name, std::initializer_list<std::string_view> words);
bool isProcessor(const VivadoModule& module);
/// Slices, concatenations, constants and clock buffers.
bool isGlue(const VivadoModule& module);

/// One bit of a port.
struct NetBit {
    const VivadoModule* module = nullptr; // Null at a pin of the design.
    std::string_view port;
    unsigned bit = 0;

    bool operator==(const NetBit&) const = default;
};

class Netlist {
public:
    explicit Netlist(const Handoff& handoff);

    const Handoff& handoff() const { return handoff_; }
    /// Both are null if there is none.
    const VivadoModule* module(std::string_view instance) const;
    const VivadoModule* processor() const { return processor_; }

    /// The output that is wired straight to an input, glue or not. Empty if the input is open.
    std::optional<NetBit> neighbourOf(const NetBit& input) const;
    /// The same from beyond the glue, of which only a constant drives anything.
    std::optional<NetBit> driverOf(const NetBit& input) const;
    /// The inputs and pins that an output reaches.
    std::vector<NetBit> loadsOf(const NetBit& output) const;

private:
    const Handoff& handoff_;
    std::map<std::string_view, const VivadoModule*> modules_;
    const VivadoModule* processor_ = nullptr;
};

} // namespace axv
