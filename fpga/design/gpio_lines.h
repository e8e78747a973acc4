#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/design/design.h"

// The GPIO lines that a design names. A name is a core of the design, a colon and a number, or else
// it is Linux's.

namespace axv {

struct CoreLine {
    Endpoint core;
    unsigned number = 0;
    const GpioDriver* driver = nullptr;
};

/// Empty for a line of Linux's. Throws if the core or its line is missing.
std::optional<CoreLine> findCoreLine(const Design& design, std::string_view name,
                                     LineDirection direction);

/// A key that names a line.
struct LineKey {
    std::string_view key;
    std::string name;
    LineDirection direction = LineDirection::Output;
};

/// Those that the channel, or its core, has.
std::vector<LineKey> lineKeysOf(const Design& design, Endpoint at);

/// The line that resets the core itself; empty if there is none.
const std::string& ownResetOf(const Design& design, Endpoint at);
/// Every line that must be high for these channels to work, once for each core on it, in an order
/// in which they can be raised.
std::vector<std::string> resetsOf(const Design& design, std::span<const Endpoint> channels);

/// For a timing controller whose clock comes from a cable: the channel that has that cable's lines.
const Channel* cableThatClocks(const Design& design, Endpoint at);

} // namespace axv
