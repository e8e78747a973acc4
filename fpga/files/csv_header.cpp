#include "fpga/files/csv_header.h"

#include <algorithm>
#include <climits>

#include <fmt/core.h>

#include "fpga/base/csv_cells.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr std::string_view kSeparators = ",;\t| ";
constexpr auto kNone = std::string_view::npos;

/// What one cell of a header says.
struct Name {
    std::string_view text;
    CsvColumn column = CsvColumn::Other;
    bool exact = false; // No prefix or suffix.
    unsigned width = 0;
};

/// The width of `23:0]` or `23..0]`; 0 for any other text; none if it leaves out bit 0.
std::optional<unsigned> widthOfRange(std::string_view range)
{
    range = range.substr(0, range.find(']'));
    const auto high = parseUnsigned(trimmed(range.substr(0, range.find_first_of(":."))));
    const auto low = parseUnsigned(trimmed(range.substr(range.find_last_of(":.") + 1)));
    if (!high || !low)
        return 0;
    if (*low != 0)
        return std::nullopt;
    return static_cast<unsigned>(std::min<uint64_t>(*high, INT_MAX) + 1);
}

Name readName(std::string_view cell, bool clocked)
{
    const size_t bracket = cell.rfind('[');
    const auto width = bracket == kNone ? 0 : widthOfRange(cell.substr(bracket + 1));
    std::string name = lowercase(trimmed(cell.substr(0, bracket)));
    const bool isSentence = std::count(name.begin(), name.end(), ' ') > 1;
    if (!width || isSentence || name.find_first_of(",;\t") != kNone)
        return {cell};

    // To pass over one of these would make beats of idle cycles.
    const bool abridged = name == "valid" || name == "ready";
    if (abridged)
        name.insert(0, 1, 't');
    std::replace_if(
        name.begin(), name.end(), [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
    const auto words = split(name, ' ');
    const auto* middle = kCsvColumnNames.begin() + static_cast<size_t>(CsvColumn::Data);
    const auto* first = clocked ? middle : kCsvColumnNames.begin();
    const auto* last = clocked ? kCsvColumnNames.end() : middle;
    // The last word counts: vid_data_de is a data enable.
    for (auto word = words.rbegin(); word != words.rend(); ++word) {
        if (const auto* known = std::find(first, last, *word); known != last)
            return {cell, static_cast<CsvColumn>(known - kCsvColumnNames.begin()),
                    words.size() == 1 && !abridged, *width};
    }
    return {cell};
}

/// A plain `tdata` wins over `expected_tdata`.
void dropLesserNames(std::vector<Name>& names)
{
    std::array<bool, kCsvColumnNames.size() + 1> hasExact{};
    for (const Name& name : names)
        hasExact[static_cast<size_t>(name.column)] |= name.exact;
    for (Name& name : names) {
        if (!name.exact && hasExact[static_cast<size_t>(name.column)])
            name.column = CsvColumn::Other;
    }
}

CsvHeader readHeader(std::string_view line, char separator, bool clocked)
{
    std::vector<Name> names;
    CsvCells cells(line, separator);
    for (std::string_view cell; cells.next(cell);)
        names.push_back(readName(cell, clocked));
    dropLesserNames(names);

    CsvHeader header{.separator = separator, .clocked = clocked};
    for (const Name& name : names) {
        const bool isRead = name.column != CsvColumn::Other;
        const size_t rival = isRead && header.ambiguity.empty() ? header.numberOf(name.column) : 0;
        if (rival != 0)
            header.ambiguity = fmt::format("both {} and {} could be {}. Remove or rename one",
                                           quote(names[rival - 1].text), quote(name.text),
                                           kCsvColumnNames[static_cast<size_t>(name.column)]);
        header.columns.push_back(name.column);
        if (isRead)
            header.neededCells = header.columns.size();
        if (name.column == header.dataColumn())
            header.dataWidth = name.width;
    }
    return header;
}

/// How many signals the header names, or 0 if they are too few to be sure of.
size_t scoreOf(const CsvHeader& header)
{
    const size_t known = header.columns.size() -
                         std::count(header.columns.begin(), header.columns.end(), CsvColumn::Other);
    const bool couldBeProse = header.clocked || header.separator == ' ';
    return header.numberOf(header.dataColumn()) != 0 && (known > 1 || !couldBeProse) ? known : 0;
}

} // namespace

size_t CsvHeader::numberOf(CsvColumn column) const
{
    const auto found = std::find(columns.begin(), columns.end(), column);
    return found == columns.end() ? 0 : found - columns.begin() + 1;
}

std::optional<CsvHeader> parseCsvHeader(std::string_view line)
{
    if (lowercase(line).find("data") == kNone)
        return std::nullopt;
    for (const bool clocked : {false, true}) {
        CsvHeader best;
        for (const char separator : kSeparators) {
            CsvHeader header = readHeader(line, separator, clocked);
            if (scoreOf(header) > scoreOf(best))
                best = std::move(header);
        }
        if (scoreOf(best) > 0)
            return best;
    }
    return std::nullopt;
}

} // namespace axv
