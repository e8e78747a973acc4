#include "fpga/files/csv_reader.h"

#include "fpga/base/csv_cells.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/files/radix.h"

namespace axv {

namespace {

constexpr std::array kTidyColumns{CsvColumn::Tdata, CsvColumn::Tuser, CsvColumn::Tlast};
constexpr size_t kTidyRowEnd = std::string_view(",0,0\n").size();

constexpr size_t indexOf(CsvColumn column)
{
    return static_cast<size_t>(column);
}

/// Cheap, and true of nearly every row of data but of no header or comment: those that name a
/// stream's columns have the t of "data".
bool isPlainRow(std::string_view line)
{
    bool hasDigit = false;
    bool hasText = false;
    for (const char letter : line) {
        hasDigit |= letter >= '0' && letter <= '9';
        hasText |= letter == 't' || letter == 'T' || letter == '#';
    }
    return hasDigit && !hasText;
}

} // namespace

Flow CsvReader::step(Timeout timeout)
{
    if (isTidy_ && readTidyRows())
        return Flow::Ok;
    isTidy_ = false;
    TextLine line;
    const Flow flow = lines().next(line, timeout);
    if (flow == Flow::End && !header_ && hasTitle_)
        refuse("the file has ended without a header such as tdata,tuser,tlast");
    if (flow != Flow::Ok)
        return flow;
    if ((header_ && isPlainRow(line.text)) || !readOtherLine(line))
        return readRow(line);
    return Flow::Ok;
}

End::How CsvReader::usualEnd() const
{
    return header_ && header_->hasHandshake() ? End::How::Window : End::How::Unmarked;
}

/// Takes the rows that are just like the last, whose every character has a known place.
bool CsvReader::readTidyRows()
{
    const std::string_view text = lines().ahead();
    const size_t bytes = tdataWidth() / 8;
    const size_t length = 2 * bytes + kTidyRowEnd;
    const char separator = header_->separator;
    size_t rows = 0;
    for (; (rows + 1) * length <= text.size() && !hasEvents(); ++rows) {
        const char* row = text.data() + rows * length;
        const char* end = row + 2 * bytes;
        const auto user = static_cast<uint8_t>(end[1] - '0');
        const auto last = static_cast<uint8_t>(end[3] - '0');
        if (end[0] != separator || end[2] != separator || end[4] != '\n' || user > 3 || last > 1 ||
            !parseHexBytes(row, slot()))
            break;
        addBeat(user, last != 0, false);
    }
    lines().skip(rows * length, rows);
    return rows > 0;
}

/// False if it is a row after all.
bool CsvReader::readOtherLine(const TextLine& line)
{
    if (isEmptyCsvRow(line.text))
        return true;
    if (const auto comment = csvCommentIn(line.text)) {
        // NumPy writes its header as a comment.
        if (!readComment(*comment, line.terminated) && !header_)
            adoptHeader(line);
        return true;
    }
    if (!header_) {
        readPreamble(line);
        return true;
    }
    // A header comes again where files were joined. Then its data cell is no number.
    return !parseHex(splitRow(line.text)[header_->dataColumn()]) && adoptHeader(line);
}

void CsvReader::readPreamble(const TextLine& line)
{
    if (!line.terminated)
        cut("the header");
    else if (!adoptHeader(line))
        hasTitle_ = true;
}

bool CsvReader::adoptHeader(const TextLine& line)
{
    auto header = parseCsvHeader(line.text);
    if (!header)
        return false;
    if (!header->ambiguity.empty())
        refuse(header->ambiguity);
    header_ = std::move(header);
    for (size_t column = 0; column < numbers_.size(); ++column)
        numbers_[column] = header_->numberOf(static_cast<CsvColumn>(column));
    return true;
}

CsvReader::Row CsvReader::splitRow(std::string_view line) const
{
    Row row;
    const auto& columns = header_->columns;
    CsvCells cells(line, header_->separator);
    for (size_t index = 0;; ++index) {
        auto& cell = row.cells[indexOf(index < columns.size() ? columns[index] : CsvColumn::Other)];
        if (!cells.next(cell))
            break;
        if (!cell.empty())
            row.count = index + 1;
    }
    row.openQuote = cells.hasOpenQuote();
    return row;
}

Flow CsvReader::readRow(const TextLine& line)
{
    const Row row = splitRow(line.text);
    if (!line.terminated && (row.count < header_->neededCells || row.openQuote)) {
        cut("a row");
        return Flow::Ok;
    }
    if (row.count <= header_->columns.size() && !isHandshake(row))
        return Flow::Ok;
    checkShape(row);

    if (header_->clocked && !isClocked())
        setClocked();
    if (!header_->clocked && isClocked())
        refuse("the file describes clocked video, but its header has the columns of a stream");
    if (tdataWidth() == 0) {
        lines().putBack();
        return inferWidth();
    }

    const size_t column = numbers_[indexOf(header_->dataColumn())];
    const std::string_view data = row[header_->dataColumn()];
    const auto word = parseWord(data, radix(), slot());
    if (!word)
        refuse(column, whyNotWord(data, radix()));
    if (word->bits > tdataWidth())
        refuseAsTooWide(column, data);

    const Levels levels = readLevels(row);
    const bool stopsInData = !line.terminated && data.end() == line.text.end();
    if (stopsInData && mayBeCut(data, levels.last || header_->clocked))
        cut("a row");
    else if (header_->clocked)
        addClock(levels.signals, word->unknown || levels.unknown);
    else
        addBeat(levels.user, levels.last, word->unknown || levels.unknown);
    noteWord(data);
    isTidy_ = radix() == 16 && data.size() * 4 == tdataWidth() && data.size() % 2 == 0 &&
              std::equal(header_->columns.begin(), header_->columns.end(), kTidyColumns.begin(),
                         kTidyColumns.end());
    return Flow::Ok;
}

void CsvReader::checkShape(const Row& row) const
{
    if (row.openQuote)
        refuse(std::max<size_t>(row.count, 1), "a quote is not closed");
    if (row.count < header_->neededCells || row.count > header_->columns.size())
        refuse(std::min(row.count, header_->columns.size()) + 1,
               fmt::format("the row has {} where the header has {}", counted(row.count, "value"),
                           counted(header_->columns.size(), "column")));
}

/// An unknown TVALID or TREADY is no handshake, as before a reset.
bool CsvReader::isHandshake(const Row& row) const
{
    bool unknown = false;
    const auto isHigh = [&](CsvColumn column) {
        return numbers_[indexOf(column)] == 0 || readLevel(row, column, unknown) != 0;
    };
    return isHigh(CsvColumn::Tvalid) && isHigh(CsvColumn::Tready);
}

CsvReader::Levels CsvReader::readLevels(const Row& row) const
{
    Levels levels;
    if (!header_->clocked) {
        levels.user = readLevel(row, CsvColumn::Tuser, levels.unknown);
        levels.last = readLevel(row, CsvColumn::Tlast, levels.unknown) != 0;
        return levels;
    }
    for (size_t column = indexOf(CsvColumn::Field); column >= indexOf(CsvColumn::De); --column)
        levels.signals = static_cast<uint8_t>(
            levels.signals << 1 | readLevel(row, static_cast<CsvColumn>(column), levels.unknown));
    return levels;
}

uint8_t CsvReader::readLevel(const Row& row, CsvColumn column, bool& unknown) const
{
    const std::string_view cell = row[column];
    if (cell.size() == 1 && (cell[0] == '0' || cell[0] == '1'))
        return static_cast<uint8_t>(cell[0] - '0');
    return numbers_[indexOf(column)] == 0 ? 0 : readOddLevel(cell, column, unknown);
}

uint8_t CsvReader::readOddLevel(std::string_view cell, CsvColumn column, bool& unknown) const
{
    uint8_t value = 0;
    const auto word = parseHex(plainLevel(cell), {&value, 1});
    if (!word)
        refuse(numbers_[indexOf(column)], whyNotHex(cell));
    const unsigned bits = column == CsvColumn::Tuser ? 2 : 1;
    if (word->bits > bits)
        refuse(numbers_[indexOf(column)],
               fmt::format("{} is too wide for {}, which has {}", quote(cell),
                           kCsvColumnNames[indexOf(column)], counted(bits, "bit")));
    unknown |= word->unknown;
    return value;
}

Flow CsvReader::inferWidth()
{
    if (hints().tdataWidthIsFixed || header_->dataWidth != 0) {
        setTdataWidth(hints().tdataWidthIsFixed ? hints().tdataWidth : header_->dataWidth);
        return Flow::Ok;
    }
    if (const Flow flow = lines().readAhead(); flow != Flow::Ok)
        return flow;

    WordSurvey survey{.digits = 1};
    for (std::string_view text = lines().ahead(); !text.empty();) {
        const std::string_view line = takeLine(text);
        const auto word = parseWord(splitRow(line)[header_->dataColumn()], radix());
        if (word && !csvCommentIn(line))
            survey.add(*word);
    }
    setTdataWidth(survey.tdataWidth(hints()));
    return Flow::Ok;
}

} // namespace axv
