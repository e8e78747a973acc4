#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace axv {

/// What a column holds. Those from De on are in the order of ClockedSignal's bits.
enum class CsvColumn : uint8_t {
    Tdata,
    Tuser,
    Tlast,
    Tvalid,
    Tready,
    Data,
    De,
    Hsync,
    Vsync,
    Hblank,
    Vblank,
    Field,
    Other,
};

inline constexpr std::array<std::string_view, static_cast<size_t>(CsvColumn::Other)>
    kCsvColumnNames{"tdata", "tuser", "tlast", "tvalid", "tready", "data",
                    "de",    "hsync", "vsync", "hblank", "vblank", "field"};

struct CsvHeader {
    char separator = ',';
    std::vector<CsvColumn> columns;
    /// The cells that a row needs to have all the columns that are read.
    size_t neededCells = 0;
    bool clocked = false;
    /// From a name such as tdata[23:0], else 0.
    unsigned dataWidth = 0;
    /// Set if two columns could be the same signal, as a clause that names them.
    std::string ambiguity;

    CsvColumn dataColumn() const { return clocked ? CsvColumn::Data : CsvColumn::Tdata; }
    /// From 1, or 0 if there is none.
    size_t numberOf(CsvColumn column) const;
    /// Its rows are cycles, of which only some are beats.
    bool hasHandshake() const
    {
        return numberOf(CsvColumn::Tvalid) != 0 || numberOf(CsvColumn::Tready) != 0;
    }
};

/// Empty unless `line` names the columns of a stream.
std::optional<CsvHeader> parseCsvHeader(std::string_view line);

} // namespace axv
