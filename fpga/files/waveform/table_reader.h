#pragma once

#include "fpga/base/text_lines.h"
#include "fpga/files/read_hints.h"
#include "fpga/files/waveform/buses.h"
#include "fpga/files/waveform/table_cell.h"
#include "fpga/files/waveform/table_header.h"
#include "fpga/files/waveform/table_sample.h"

namespace axv {

/// Reads CSV with a row for each cycle and a column for each signal: an ILA's, SignalTap's or a
/// testbench's.
class TableReader : public Waveform {
public:
    TableReader(TextLines lines, ReadHints hints)
        : lines_(std::move(lines)), hints_(std::move(hints))
    {
    }

    Flow open(WaveformListener& listener, Timeout timeout) override;
    void settleClocks(std::vector<WireGroup>& groups, bool chosenByUser) override;
    WirePlace watch(size_t wire) override;
    size_t watchClock(const std::optional<WireSlice>& /*clock*/) override { return 0; }
    Flow advance(WaveformListener& listener, Timeout timeout) override;

private:
    using Cells = std::vector<std::string_view>;

    struct Group {
        std::string radix;
        unsigned width = 0;
    };
    /// The columns that say where a row belongs.
    struct Markers {
        std::optional<WirePlace> buffer;
        std::optional<WirePlace> window;
        std::optional<WirePlace> gap;
        std::optional<size_t> timeColumn;
    };

    void readPreamble(WaveformListener& listener);
    void readRadixes(Cells cells);
    void declareColumns();
    void doubtRadixes(TableSample& sample);
    WirePlace watchMarker(size_t column, Radix radix, unsigned bits);
    bool hasRowPerEdge(size_t clockColumn, const std::vector<WireGroup>& groups) const;

    bool findPlainCells(std::string_view line);
    bool readPlainRow(std::string_view line);
    bool readOtherLine(const TextLine& line, WaveformListener& listener);
    bool readRow(const TextLine& line, const Cells& cells);
    bool isIdle(const Cells& cells) const;
    void deliver(WaveformListener& listener);
    bool followsLastRow(Moment at);
    bool isAllUnknown() const;
    void cut();
    [[noreturn]] void refuse(size_t column, std::string_view problem) const;

    TextLines lines_;
    ReadHints hints_;
    TableHeader header_;
    std::map<std::string, Group> groups_; // SignalTap's, by name.
    std::vector<std::string> radixes_;    // By column. Empty is hex.
    std::vector<BusParts> parts_;
    unsigned describedWidth_ = 0;

    Markers markers_;
    std::optional<WirePlace> edgeClock_; // Set where there is a row for each half of a cycle.
    std::map<size_t, WirePlace> places_;
    std::vector<CellTarget> targets_;
    size_t neededCells_ = 0;
    WireValues values_;

    size_t namedColumns_ = 0;
    size_t fewestCells_ = 0; // Of a whole row, as the first one shows.
    size_t plainCells_ = 0;  // A row with just so many may be read the quick way.
    size_t lastCellLength_ = 0;
    std::vector<uint32_t> cellStarts_;
    size_t plainLength_ = 0; // Of the line that those are of.
    std::string_view timeCell_;

    uint64_t rows_ = 0;
    Moment lastMoment_ = 0;
    uint64_t lastInWindow_ = 0;
    bool ended_ = false;
};

} // namespace axv
