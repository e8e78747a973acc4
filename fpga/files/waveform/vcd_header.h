#pragma once

#include <string>
#include <vector>

#include "fpga/base/text_lines.h"
#include "fpga/files/waveform/buses.h"
#include "fpga/files/waveform/vcd_scanner.h"

namespace axv {

enum class VcdDialect : uint8_t {
    Simulator, // A cycle has what was stable before the clock's edge.
    SignalTap, // A cycle has what comes with the edge.
    LiteScope, // Likewise.
    Ila,       // There is no clock: each unit of time is a cycle.
};

/// A VCD's declarations, up to $enddefinitions.
class VcdHeader {
public:
    /// Call it until it returns Ok. Fills `info` in then.
    Flow read(TextLines& lines, WaveformListener& listener, WaveformInfo& info, Timeout timeout);

    VcdDialect dialect() const { return dialect_; }
    const VcdIdentifiers& identifiers() const { return identifiers_; }
    const BusParts& partsOf(size_t wire) const { return parts_[wire]; }

private:
    bool take(std::string_view word, WaveformListener& listener);
    void takeCommand(WaveformListener& listener);
    void takeVariable();
    void takeTimescale();
    void finish(WaveformInfo& info);
    [[noreturn]] void refuse(std::string_view problem) const;

    VcdDialect dialect_ = VcdDialect::Simulator;
    VcdIdentifiers identifiers_;
    std::vector<BusParts> parts_;

    std::string name_;
    uint64_t line_ = 0;
    std::string command_; // The one that is open, and its words so far.
    std::string arguments_;
    std::string scope_;
    std::vector<size_t> scopeLengths_;
    std::vector<Declared> declared_;
    size_t variables_ = 0;
    uint64_t nameBytes_ = 0;
    std::optional<unsigned> exponent_;
};

/// Adds a word to the text of a command. What is past the length of a line is dropped.
void appendVcdWord(std::string& text, std::string_view word);

} // namespace axv
