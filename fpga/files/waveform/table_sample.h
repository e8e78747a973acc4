#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "fpga/files/read_hints.h"
#include "fpga/files/waveform/buses.h"
#include "fpga/files/waveform/table_header.h"

namespace axv {

/// Whether a column of this name has pixels in it.
bool holdsPixels(std::string_view name);

/// The first rows of a table, from which to guess what its header does not say.
class TableSample {
public:
    /// `text` starts below the header. Both must outlive this.
    TableSample(std::string_view text, const TableHeader& header) : text_(text), header_(header) {}

    /// Gives a width to each signal that was declared without one. `tdataWidth` is 0 if unknown.
    void inferWidths(std::vector<Declared>& declared, unsigned tdataWidth, const ReadHints& hints);
    /// "decimal" or "binary" if so many different values would hardly all lack hex's other digits.
    std::optional<std::string_view> likelierRadix(size_t column);
    /// True if the clock changes from each row to the next, and `columns` only with one of its
    /// edges. Rows of fewer than `leastCells` are passed over.
    bool hasRowPerEdge(size_t clockColumn, std::span<const size_t> columns, size_t leastCells);

private:
    using Cells = std::vector<std::string_view>;

    /// Split when first needed: most tables leave nothing to guess.
    const std::vector<Cells>& rows();

    std::string_view text_;
    const TableHeader& header_;
    std::optional<std::vector<Cells>> rows_;
};

} // namespace axv
