#include "fpga/files/waveform/table_sample.h"

#include <algorithm>
#include <array>
#include <set>

#include "fpga/base/arithmetic.h"
#include "fpga/base/csv_cells.h"
#include "fpga/base/text_lines.h"
#include "fpga/files/hex_word.h"

namespace axv {

bool holdsPixels(std::string_view name)
{
    const auto stream = asStreamWire(name);
    const auto video = asClockedVideoWire(name);
    return stream ? stream->role == WireRole::Tdata : video && video->role == WireRole::Data;
}

const std::vector<TableSample::Cells>& TableSample::rows()
{
    if (!rows_) {
        rows_.emplace();
        while (!text_.empty()) {
            const std::string_view line = takeLine(text_);
            if (!isEmptyCsvRow(line) && !csvCommentIn(line))
                rows_->push_back(cellsOf(line, header_.separator));
        }
    }
    return *rows_;
}

/// An analyser gives every bus its range, so there only data is in doubt without one.
void TableSample::inferWidths(std::vector<Declared>& declared, unsigned tdataWidth,
                              const ReadHints& hints)
{
    for (Declared& signal : declared) {
        const bool isPlain = header_.dialect == TableDialect::Plain;
        const bool isPixels = holdsPixels(signal.name);
        if (signal.lowestBit || signal.width > 1 || (!isPlain && !isPixels))
            continue;
        WordSurvey survey{.digits = 1};
        for (const Cells& cells : rows()) {
            if (const auto word =
                    signal.source < cells.size() ? parseHex(cells[signal.source]) : std::nullopt)
                survey.add(*word);
        }
        const auto name = asStreamWire(signal.name);
        const bool isOneOfMany =
            survey.digits == 1 && survey.bits <= 1 && name && !name->after.empty();
        if (isPixels && !isOneOfMany)
            signal.width = tdataWidth != 0 ? tdataWidth : survey.tdataWidth(hints);
        else if (name && name->role == WireRole::Tuser)
            signal.width = std::max(survey.bits, 2U);
        else if (survey.bits > 1 && !(name && isOneBitRole(name->role)))
            signal.width = roundUp(survey.digits * 4, 8);
    }
}

std::optional<std::string_view> TableSample::likelierRadix(size_t column)
{
    constexpr size_t kFewestDecimalValues = 16;
    constexpr size_t kFewestBinaryValues = 4;
    constexpr size_t kFewestBinaryDigits = 8;
    std::set<std::string_view> values;
    bool isBinary = true;
    for (const Cells& cells : rows()) {
        const std::string_view cell = column < cells.size() ? cells[column] : "";
        if (cell.find_first_not_of("xXzZuU") == std::string_view::npos)
            continue;
        if (cell.find_first_not_of("0123456789") != std::string_view::npos)
            return std::nullopt;
        isBinary &= cell.size() >= kFewestBinaryDigits &&
                    cell.find_first_not_of("01") == std::string_view::npos;
        if (values.size() < kFewestDecimalValues)
            values.insert(cell);
    }
    if (values.size() < (isBinary ? kFewestBinaryValues : kFewestDecimalValues))
        return std::nullopt;
    return isBinary ? "binary" : "decimal";
}

bool TableSample::hasRowPerEdge(size_t clockColumn, std::span<const size_t> columns,
                                size_t leastCells)
{
    constexpr size_t kFewestRows = 8;
    const Cells* before = nullptr;
    size_t count = 0;
    std::array<bool, 2> changesAt{};
    for (const Cells& cells : rows()) {
        if (cells.size() < leastCells || (cells[clockColumn] != "0" && cells[clockColumn] != "1"))
            continue;
        if (before != nullptr) {
            if (cells[clockColumn] == (*before)[clockColumn])
                return false;
            for (const size_t column : columns)
                changesAt[count % 2] |= cells[column] != (*before)[column];
        }
        before = &cells;
        ++count;
    }
    return count >= kFewestRows && !(changesAt[0] && changesAt[1]);
}

} // namespace axv
