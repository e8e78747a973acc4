#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fpga/files/directive.h"
#include "fpga/files/waveform/wire_values.h"
#include "fpga/stream/wires/cycle_runs.h"
#include "fpga/stream/wires/wire_clusters.h"

// What the readers of VCD and of analysers' CSV have in common: named wires, and their values
// cycle by cycle.

namespace axv {

inline constexpr size_t kMostSignals = 1'000'000;

/// What a Moment counts.
struct Timeline {
    std::string noun = "sample"; // Or "time", "beat".
    /// For a time whose unit is known: a Moment is 10 to this power of femtoseconds.
    std::optional<unsigned> exponent;

    /// "sample 12", "340.5 ns".
    std::string name(Moment moment) const;
    /// "10 ps". It needs an exponent.
    std::string unit() const;
};

struct WaveformInfo {
    std::string name;        // Of the file, quoted.
    std::string_view format; // As in a report: "ila-csv", "vcd".
    Timeline timeline;
    std::vector<Wire> wires;
    WireSet set = WireSet::Design;
    /// It shows windows on a stream that ran before and after them.
    bool isAnalyser = false;
    /// The roles that the file itself settles, written as the `signals` property is.
    std::string signals;
    /// The user's names for a System ILA's slots.
    std::map<uint64_t, std::string> slotNames;
    /// What a user of these wires should know, as a sentence.
    std::map<size_t, std::string> notices;
    std::vector<std::string> notes;
    /// Once the file has ended: a sentence, if it was cut or lacks rows.
    std::string loss;
};

class WaveformListener {
public:
    virtual ~WaveformListener() = default;

    /// One cycle of a clock that Waveform::watchClock() has numbered.
    virtual void sample(size_t clock, const WireValues& values, Moment at) = 0;
    /// Cycles are missing here.
    virtual void gap() = 0;
    /// A comment of ours. `line` is for messages.
    virtual void obey(const Directive& directive, uint64_t line) = 0;
};

class Waveform {
public:
    virtual ~Waveform() = default;

    /// Reads the header. Call it until it returns Ok, and all the rest afterwards.
    virtual Flow open(WaveformListener& listener, Timeout timeout) = 0;
    const WaveformInfo& info() const { return info_; }

    /// Corrects the clocks that were chosen by name. Takes them away if every sample is a cycle.
    virtual void settleClocks(std::vector<WireGroup>& groups, bool chosenByUser) = 0;
    /// Only wires that are watched are decoded. All come before the first advance().
    virtual WirePlace watch(size_t wire) = 0;
    /// Numbers the clocks from 0, the same one alike.
    virtual size_t watchClock(const std::optional<WireSlice>& clock) = 0;

    /// Reads on by a bounded amount. Throws where the file is malformed.
    virtual Flow advance(WaveformListener& listener, Timeout timeout) = 0;

protected:
    WaveformInfo& mutableInfo() { return info_; }

private:
    WaveformInfo info_;
};

/// Takes away the clock of a group that needs none, and any doubt about it.
void forgetClock(WireGroup& group);
bool hasDoubtfulClock(const WireGroup& group);

} // namespace axv
