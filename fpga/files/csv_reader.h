#pragma once

#include <array>
#include <optional>
#include <string>

#include "fpga/files/csv_header.h"
#include "fpga/files/text_reader.h"

namespace axv {

/// Reads a row a beat, or a row a clock.
class CsvReader : public TextReader {
public:
    using TextReader::TextReader;

private:
    unsigned radix() const { return hints().radix != 0 ? hints().radix : 16; }

    struct Row {
        std::array<std::string_view, kCsvColumnNames.size() + 1> cells;
        size_t count = 0; // Up to the last that is not empty.
        bool openQuote = false;

        std::string_view operator[](CsvColumn column) const
        {
            return cells[static_cast<size_t>(column)];
        }
    };

    /// The control signals of one row.
    struct Levels {
        uint8_t user = 0;
        bool last = false;
        uint8_t signals = 0;
        bool unknown = false;
    };

    Flow step(Timeout timeout) override;
    End::How usualEnd() const override;
    bool readTidyRows();
    bool readOtherLine(const TextLine& line);
    void readPreamble(const TextLine& line);
    bool adoptHeader(const TextLine& line);
    Flow inferWidth();

    Row splitRow(std::string_view line) const;
    Flow readRow(const TextLine& line);
    void checkShape(const Row& row) const;
    bool isHandshake(const Row& row) const;
    Levels readLevels(const Row& row) const;
    uint8_t readLevel(const Row& row, CsvColumn column, bool& unknown) const;
    uint8_t readOddLevel(std::string_view cell, CsvColumn column, bool& unknown) const;

    std::optional<CsvHeader> header_;
    /// Where each column is, from 1, or 0.
    std::array<size_t, kCsvColumnNames.size()> numbers_{};
    bool hasTitle_ = false;
    /// The last line was a beat in the form that we write, with whole bytes of TDATA.
    bool isTidy_ = false;
};

} // namespace axv
