#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fpga/files/waveform/waveform.h"

namespace axv {

/// A signal as a file has it, which may be just one bit or part of a bus.
struct Declared {
    std::string scope;
    std::string name; // Without the range.
    unsigned width = 1;
    std::optional<int64_t> lowestBit; // From the range, if there is one.
    size_t source = 0;                // Its column, or its VCD identifier's number.
};

/// Splits `a/b|c[7:0]` into scope, name and range, with `scope` in front. The width is the range's.
Declared declare(std::string_view scope, std::string_view reference, size_t source);

/// Where the bits of one source go in a wire.
struct BusPart {
    size_t source = 0;
    unsigned firstBit = 0;
    unsigned bits = 1;
};
using BusParts = std::vector<BusPart>;

/// Joins bits and slices into the wires of `info`, and returns the parts of each. Where a bus is
/// there both whole and bit by bit, the bits are used, since they need no radix. A System ILA's
/// status columns give the names of its slots, and no wires.
std::vector<BusParts> gatherBuses(std::vector<Declared> declared, WaveformInfo& info);

} // namespace axv
