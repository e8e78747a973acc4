#include "fpga/files/waveform/table_header.h"

#include <algorithm>

#include <fmt/core.h>

#include "fpga/base/csv_cells.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/base/text_lines.h"
#include "fpga/files/csv_header.h"
#include "fpga/files/hex_word.h"

namespace axv {

namespace {

constexpr std::string_view kSeparators = ",;\t|";
constexpr auto kNoColumn = std::string_view::npos;

TableHeader headerOf(std::string_view line, char separator, TableDialect dialect)
{
    const auto cells = cellsOf(line, separator);
    return {dialect, separator, {cells.begin(), cells.end()}};
}

std::optional<TableHeader> analyserHeaderOf(std::string_view line)
{
    const std::string lower = lowercase(line);
    if (lower.find("sample") == kNoColumn && lower.find("time") == kNoColumn)
        return std::nullopt;
    std::optional<TableHeader> best;
    for (const char separator : kSeparators) {
        for (const TableDialect dialect : {TableDialect::Ila, TableDialect::SignalTap}) {
            // SignalTap has bars in its names.
            if (separator == '|' && best)
                continue;
            TableHeader header = headerOf(line, separator, dialect);
            const bool isMarked =
                std::any_of(header.names.begin(), header.names.end(), [&](const std::string& name) {
                    const TableMarker marker = markerOf(name, dialect);
                    return marker == TableMarker::Buffer || marker == TableMarker::Window ||
                           marker == TableMarker::Time;
                });
            if (isMarked && header.names.size() > (best ? best->names.size() : 1))
                best = std::move(header);
        }
    }
    return best;
}

std::optional<TableHeader> plainHeaderOf(std::string_view line, std::string_view row)
{
    const auto numbersIn = [](const std::vector<std::string_view>& cells) {
        return static_cast<size_t>(std::count_if(
            cells.begin(), cells.end(), [](auto cell) { return parseHex(cell).has_value(); }));
    };
    for (const char separator : kSeparators) {
        auto names = cellsOf(line, separator);
        std::erase(names, "");
        const bool areNames = std::none_of(names.begin(), names.end(), [](std::string_view name) {
            return name[0] >= '0' && name[0] <= '9';
        });
        if (names.size() > 1 && areNames &&
            numbersIn(cellsOf(row, separator)) >= std::max<size_t>(2, (names.size() + 1) / 2))
            return headerOf(line, separator, TableDialect::Plain);
    }
    return std::nullopt;
}

} // namespace

TableMarker markerOf(std::string_view name, TableDialect dialect)
{
    std::string plain = lowercase(name);
    std::erase_if(plain,
                  [](char letter) { return letter == ' ' || letter == '_' || letter == '#'; });
    if (dialect == TableDialect::SignalTap)
        return plain.starts_with("timeunit:") ? TableMarker::Time : TableMarker::None;
    if (dialect == TableDialect::Plain)
        return TableMarker::None;
    return plain == "sampleinbuffer"   ? TableMarker::Buffer
           : plain == "sampleinwindow" ? TableMarker::Window
           : plain == "trigger"        ? TableMarker::Trigger
           : plain == "gap"            ? TableMarker::Gap
                                       : TableMarker::None;
}

bool isAnalyserHeader(std::string_view line)
{
    return analyserHeaderOf(line).has_value();
}

bool isSignalTapGroup(std::string_view line)
{
    const std::string_view first = line.substr(0, line.find_first_of(",;\t"));
    const size_t last = first.find_last_not_of(" \"");
    return first.size() < line.size() && last != kNoColumn && last > 0 && first[last] == '=';
}

std::optional<TableHeader> findTableHeader(std::string_view text)
{
    std::optional<TableHeader> plain;
    std::string_view previous;
    size_t previousNumber = 0;
    for (size_t number = 0, titles = 0; !text.empty() && titles <= kMostTitleLines; ++number) {
        const std::string_view line = takeLine(text);
        if (isEmptyCsvRow(line) || isSignalTapGroup(line))
            continue;
        auto header = analyserHeaderOf(line);
        if (const auto stream = header ? std::nullopt : parseCsvHeader(line))
            header =
                headerOf(csvCommentIn(line).value_or(line), stream->separator, TableDialect::Plain);
        if (header) {
            header->linesBefore = number;
            return header;
        }
        if (csvCommentIn(line))
            continue;
        if (!plain && (plain = plainHeaderOf(previous, line)))
            plain->linesBefore = previousNumber;
        previous = line;
        previousNumber = number;
        ++titles;
    }
    return plain;
}

std::string signalsOfStreamColumns(const TableHeader& table, bool severalAreWanted)
{
    if (table.dialect != TableDialect::Plain)
        return {};
    const std::vector<std::string>& names = table.names;
    const auto header = parseCsvHeader(join(names, ","));
    if (!header || header->clocked || !header->ambiguity.empty() ||
        header->columns.size() > names.size())
        return {};

    unsigned dataColumns = 0;
    bool isAbridged = false;
    std::vector<std::string> choices;
    for (size_t index = 0; index < header->columns.size(); ++index) {
        const std::string name = lowercase(names[index]);
        dataColumns += name.find("data") != std::string::npos ? 1 : 0;
        isAbridged |= name == "valid" || name == "ready";
        if (const CsvColumn column = header->columns[index]; column != CsvColumn::Other)
            choices.push_back(
                fmt::format("{}={}", kCsvColumnNames[static_cast<size_t>(column)], names[index]));
    }
    return (dataColumns > 1 ? !severalAreWanted : isAbridged) ? join(choices, ",") : "";
}

} // namespace axv
