#pragma once

#include <map>
#include <string>
#include <vector>

#include "fpga/base/input_file.h"
#include "fpga/files/read_hints.h"
#include "fpga/files/waveform/buses.h"
#include "fpga/files/waveform/xml_tags.h"

namespace axv {

bool startsStp(std::string_view start);

/// Reads the logs in a SignalTap file: those of the first signal set that has both a log and video.
/// Each log is a window. It is held whole, since the marks of its gaps come after it.
class StpReader : public Waveform {
public:
    StpReader(InputFile& file, ReadHints hints) : file_(file), hints_(std::move(hints)) {}

    Flow open(WaveformListener& listener, Timeout timeout) override;
    void settleClocks(std::vector<WireGroup>& groups, bool chosenByUser) override;
    WirePlace watch(size_t wire) override;
    size_t watchClock(const std::optional<WireSlice>& /*clock*/) override { return 0; }
    Flow advance(WaveformListener& listener, Timeout timeout) override;

private:
    enum class Inside : uint8_t { Other, Wires, Data, Marks };

    struct Log {
        /// A bit for each wire of each sample, in the order of the wires.
        std::vector<bool> ones;
        std::vector<bool> unknowns;
        /// One for each sample: 1, T for a trigger, or another for a break.
        std::string marks;
        bool isWhole = false;
    };

    Flow readLog(Timeout timeout);
    void takeTag(std::string_view tag);
    void takeText(std::string_view text);
    bool adoptWires();
    void beginLog();
    void giveSample(WaveformListener& listener);

    InputFile& file_;
    ReadHints hints_;
    XmlScanner scanner_;
    Inside inside_ = Inside::Other;
    bool sawEnd_ = false;

    std::vector<Declared> declared_; // Of the signal set that is being read.
    size_t nameBytes_ = 0;
    bool isOpen_ = false;
    bool leftChosenSet_ = false;
    uint64_t otherLogs_ = 0;
    size_t columns_ = 0;
    std::vector<BusParts> parts_;
    std::map<size_t, WirePlace> places_; // By wire.
    WireValues values_;

    Log log_;
    size_t stride_ = 0;
    size_t samples_ = 0;
    size_t segment_ = 0; // Samples in each, or 0 for a log in one piece.
    size_t next_ = 0;
    Moment moment_ = 0;
};

} // namespace axv
