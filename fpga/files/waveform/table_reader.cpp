#include "fpga/files/waveform/table_reader.h"

#include <charconv>

#include "fpga/base/csv_cells.h"
#include "fpga/base/error.h"
#include "fpga/stream/description.h"

namespace axv {

namespace {

constexpr unsigned kRowsPerAdvance = 1024;
constexpr unsigned kIndexBits = 48;

bool isRadixRow(const std::vector<std::string_view>& cells)
{
    return std::any_of(cells.begin(), cells.end(), [](std::string_view cell) {
        return equalsIgnoringCase(cell.substr(0, 5), "radix");
    });
}

/// Up to the last that is not empty.
template <typename Cells>
size_t filledCount(const Cells& cells)
{
    size_t count = cells.size();
    while (count > 0 && cells[count - 1].empty())
        --count;
    return count;
}

} // namespace

Flow TableReader::open(WaveformListener& listener, Timeout /*timeout*/)
{
    if (const Flow flow = lines_.readAhead(); flow != Flow::Ok)
        return flow;
    mutableInfo().name = lines_.name();
    auto header = findTableHeader(lines_.ahead());
    if (!header)
        throw Error(ErrorKind::Data, "{} has no row that names its columns.", lines_.name());
    header_ = std::move(*header);
    mutableInfo().signals = signalsOfStreamColumns(header_, hints_.takesSeveralStreams);
    namedColumns_ = filledCount(header_.names);
    radixes_.resize(header_.names.size());
    readPreamble(listener);
    declareColumns();
    return Flow::Ok;
}

/// All these lines are buffered, so none is waited for.
void TableReader::readPreamble(WaveformListener& listener)
{
    TextLine line;
    for (size_t index = 0; index <= header_.linesBefore && lines_.next(line, {}) == Flow::Ok;
         ++index) {
        const auto comment = csvCommentIn(line.text);
        if (const auto directive = comment ? parseDirective(*comment) : std::nullopt) {
            listener.obey(*directive, lines_.number());
            if (directive->kind == Directive::Kind::Stream)
                describedWidth_ = parseDescription(directive->argument).bus.tdataWidth;
        } else if (isSignalTapGroup(line.text)) {
            const Cells cells = cellsOf(line.text, header_.separator);
            if (const size_t count = filledCount(cells); count > 2)
                groups_[lowercase(trimmed(cells[0].substr(0, cells[0].size() - 1)))] = {
                    std::string(cells[count - 1]), static_cast<unsigned>(count - 2)};
        }
    }
    for (std::string_view text = lines_.ahead(); !text.empty();) {
        const std::string_view row = takeLine(text);
        if (isEmptyCsvRow(row))
            continue;
        if (Cells cells = cellsOf(row, header_.separator); isRadixRow(cells))
            readRadixes(std::move(cells));
        break;
    }
}

void TableReader::readRadixes(Cells cells)
{
    const bool lacksOne = filledCount(cells) + 1 == namedColumns_;
    for (size_t column = 0; column < radixes_.size() && column < cells.size(); ++column) {
        // ChipScoPy gives the GAP column no radix.
        if (lacksOne && markerOf(header_.names[column], header_.dialect) == TableMarker::Gap)
            cells.emplace(cells.begin() + static_cast<ptrdiff_t>(column));
        std::string_view name = cells[column];
        if (equalsIgnoringCase(name.substr(0, 5), "radix"))
            name.remove_prefix(std::min(name.find_first_not_of(" -:", 5), name.size()));
        radixes_[column] = name;
    }
}

void TableReader::declareColumns()
{
    WaveformInfo& info = mutableInfo();
    info.set = WireSet::Probes;
    info.isAnalyser = header_.dialect != TableDialect::Plain;
    info.format = header_.dialect == TableDialect::Ila         ? "ila-csv"
                  : header_.dialect == TableDialect::SignalTap ? "signaltap-csv"
                                                               : "csv";
    std::vector<Declared> declared;
    for (size_t column = 0; column < namedColumns_; ++column) {
        const std::string& name = header_.names[column];
        const TableMarker marker = markerOf(name, header_.dialect);
        if (marker == TableMarker::Buffer)
            markers_.buffer = watchMarker(column, Radix::Unsigned, kIndexBits);
        else if (marker == TableMarker::Window)
            markers_.window = watchMarker(column, Radix::Unsigned, kIndexBits);
        else if (marker == TableMarker::Gap)
            markers_.gap = watchMarker(column, Radix::Hex, 1);
        else if (marker == TableMarker::Time)
            markers_.timeColumn = column;
        if (marker != TableMarker::None || name.empty())
            continue;

        Declared& signal = declared.emplace_back(declare({}, name, column));
        if (const auto group = groups_.find(lowercase(name)); group != groups_.end()) {
            radixes_[column] = group->second.radix;
            signal.width = signal.lowestBit ? signal.width : group->second.width;
        }
    }
    TableSample sample(lines_.ahead(), header_);
    for (const Declared& signal : declared) {
        if (hints_.radix != 0 && radixes_[signal.source].empty())
            radixes_[signal.source] = hints_.radix == 2    ? "binary"
                                      : hints_.radix == 10 ? "unsigned"
                                                           : "hex";
    }
    sample.inferWidths(declared, describedWidth_, hints_);
    parts_ = gatherBuses(std::move(declared), info);
    doubtRadixes(sample);
}

/// Data without a radix is hex, but a testbench's %d or %b reads as that too.
void TableReader::doubtRadixes(TableSample& sample)
{
    for (size_t wire = 0; wire < parts_.size(); ++wire) {
        const BusPart& part = parts_[wire][0];
        if (part.bits == 1 || !radixes_[part.source].empty() ||
            !holdsPixels(info().wires[wire].name))
            continue;
        if (const auto radix = sample.likelierRadix(part.source))
            mutableInfo().notices.try_emplace(
                wire, fmt::format("Column {}, {}, is read as hex, but looks {} from line {} on. If "
                                  "it is, the pixels are wrong: set radix={}.",
                                  part.source + 1, quote(header_.names[part.source]), *radix,
                                  lines_.number() + 1, *radix == "binary" ? 2 : 10));
    }
}

void TableReader::settleClocks(std::vector<WireGroup>& groups, bool /*chosenByUser*/)
{
    const auto clock = groups.empty() ? std::nullopt : groups[0][WireRole::Clock];
    if (clock && header_.dialect != TableDialect::Ila && info().wires[clock->wire].width == 1 &&
        hasRowPerEdge(parts_[clock->wire][0].source, groups)) {
        edgeClock_ = watch(clock->wire);
        mutableInfo().notes.push_back(fmt::format(
            "There is a row for each edge of {}, so those in which it is high are read.",
            quote(info().wires[clock->wire].path())));
    }
    std::for_each(groups.begin(), groups.end(), forgetClock);
}

bool TableReader::hasRowPerEdge(size_t clockColumn, const std::vector<WireGroup>& groups) const
{
    std::vector<size_t> columns;
    for (const WireGroup& group : groups) {
        for (size_t role = 0; role < static_cast<size_t>(WireRole::Clock); ++role) {
            if (const auto& slice = group.slices[role])
                columns.push_back(parts_[slice->wire][0].source);
        }
    }
    return TableSample(lines_.ahead(), header_).hasRowPerEdge(clockColumn, columns, namedColumns_);
}

WirePlace TableReader::watchMarker(size_t column, Radix radix, unsigned bits)
{
    const auto given = parseRadix(radixes_[column]);
    targets_.push_back({column, given.value_or(radix), values_.add(bits), 0, bits});
    neededCells_ = std::max(neededCells_, column + 1);
    return targets_.back().place;
}

WirePlace TableReader::watch(size_t wire)
{
    const auto [entry, isNew] = places_.try_emplace(wire);
    if (!isNew)
        return entry->second;
    entry->second = values_.add(info().wires[wire].width);
    for (const BusPart& part : parts_[wire]) {
        const std::string& name = radixes_[part.source];
        const auto radix = name.empty() ? Radix::Hex : parseRadix(name);
        if (!radix)
            throw Error(ErrorKind::Data,
                        "{}, column {}: the radix {} of {} cannot be read. Export it as hex.",
                        lines_.name(), part.source + 1, quote(name),
                        quote(header_.names[part.source]));
        targets_.push_back({part.source, *radix, entry->second, part.firstBit, part.bits});
        neededCells_ = std::max(neededCells_, part.source + 1);
    }
    return entry->second;
}

Flow TableReader::advance(WaveformListener& listener, Timeout timeout)
{
    for (unsigned count = 0; count < kRowsPerAdvance && !ended_; ++count) {
        TextLine line;
        // Rows that have come do not wait for those that have not.
        const Flow flow = lines_.next(line, count == 0 ? timeout : Nanoseconds::zero());
        if (flow != Flow::Ok)
            return count == 0 ? flow : Flow::Ok;
        if ((line.terminated && readPlainRow(line.text)) || readOtherLine(line, listener))
            deliver(listener);
    }
    return ended_ ? Flow::End : Flow::Ok;
}

/// False unless the line has as many cells as the first row.
bool TableReader::findPlainCells(std::string_view line)
{
    if (cellStarts_.size() < line.size() + 2)
        cellStarts_.resize(line.size() + 2);
    uint32_t* const starts = cellStarts_.data();
    const char separator = header_.separator;
    const auto length = static_cast<uint32_t>(line.size());
    // Values are padded, so most rows have their separators just where the last one had.
    if (length == plainLength_) {
        unsigned moved = 0;
        for (size_t cell = 1; cell < plainCells_; ++cell)
            moved |= static_cast<uint8_t>(line[starts[cell] - 1] ^ separator);
        if (moved == 0)
            return true;
    }
    size_t count = 1;
    for (uint32_t at = 0; at < length; ++at) {
        starts[count] = at + 1;
        count += line[at] == separator ? 1 : 0;
    }
    starts[count] = length + 1;
    plainLength_ = count == plainCells_ ? length : 0;
    return count == plainCells_;
}

/// The quick way, for a row just like the first. It says nothing, and gives up on anything odd.
bool TableReader::readPlainRow(std::string_view line)
{
    if (plainCells_ == 0 || line.empty() || line[0] == '#' || !findPlainCells(line))
        return false;
    const uint32_t* const starts = cellStarts_.data();
    const size_t count = plainCells_;
    const auto cell = [&](size_t column) {
        return std::string_view(line.data() + starts[column],
                                starts[column + 1] - starts[column] - 1);
    };
    for (const CellTarget& target : targets_) {
        const std::string_view text = cell(target.column);
        if (text.size() == 1 && target.bits == 1 && (text[0] & ~1) == '0')
            values_.set(target.place, target.firstBit, 1, text[0] & 1, 0);
        else if (!storePlainCell(text, target, values_))
            return false;
    }
    if (markers_.timeColumn)
        timeCell_ = *markers_.timeColumn < count ? trimmed(cell(*markers_.timeColumn)) : "";
    return count <= namedColumns_ || trimmed(cell(namedColumns_)).empty();
}

/// True if it was a row of values after all.
bool TableReader::readOtherLine(const TextLine& line, WaveformListener& listener)
{
    if (isEmptyCsvRow(line.text))
        return false;
    if (const auto comment = csvCommentIn(line.text)) {
        if (const auto directive = parseDirective(*comment))
            listener.obey(*directive, lines_.number());
        return false;
    }
    const Cells cells = cellsOf(line.text, header_.separator);
    // The header comes again where files were joined.
    if (std::equal(cells.begin(), cells.end(), header_.names.begin(), header_.names.end())) {
        if (info().isAnalyser)
            listener.gap();
        return false;
    }
    if (!isRadixRow(cells))
        return readRow(line, cells);
    const std::vector<std::string> known = radixes_;
    readRadixes(cells);
    if (radixes_ != known)
        refuse(0, "the radixes are not those that the file began with. Read its parts one by one");
    return false;
}

bool TableReader::readRow(const TextLine& line, const Cells& cells)
{
    const size_t filled = filledCount(cells);
    const bool isShort = cells.size() < std::max(neededCells_, fewestCells_);
    if (!line.terminated) {
        // Hex is padded, so a last value that is shorter than the first row's has lost digits.
        const bool stopsInValue = cells.size() == neededCells_ &&
                                  cells.back().size() < std::max<size_t>(lastCellLength_, 1);
        const bool stopsInQuotes = std::count(line.text.begin(), line.text.end(), '"') % 2 != 0;
        if (isShort || filled < fewestCells_ || stopsInValue || stopsInQuotes) {
            cut();
            return false;
        }
    }
    if (isShort || filled > header_.names.size())
        refuse(std::min(cells.size(), header_.names.size()),
               fmt::format("the row has {} where the header has {}", counted(filled, "value"),
                           counted(namedColumns_, "column")));

    for (const CellTarget& target : targets_) {
        const std::string_view cell = cells[target.column];
        // A testbench may leave out what does not matter in an idle cycle.
        if (cell.empty() && header_.dialect == TableDialect::Plain && isIdle(cells))
            values_.setUnknown(target.place, target.firstBit, target.bits);
        else if (const std::string problem = storeCell(cell, target, values_); !problem.empty())
            refuse(target.column, problem);
    }
    timeCell_ = markers_.timeColumn && *markers_.timeColumn < cells.size()
                    ? cells[*markers_.timeColumn]
                    : "";
    if (plainCells_ == 0) {
        fewestCells_ = std::min(filled, namedColumns_);
        const std::string_view last = neededCells_ > 0 ? cells[neededCells_ - 1] : "";
        lastCellLength_ = info().isAnalyser || last.starts_with('0') ? last.size() : 0;
        plainCells_ = header_.separator == ' ' ? SIZE_MAX : cells.size();
    }
    return true;
}

bool TableReader::isIdle(const Cells& cells) const
{
    return std::any_of(targets_.begin(), targets_.end(), [&](const CellTarget& target) {
        const auto name =
            cells[target.column] == "0" ? asStreamWire(header_.names[target.column]) : std::nullopt;
        return name && name->role == WireRole::Tvalid;
    });
}

void TableReader::deliver(WaveformListener& listener)
{
    auto at = static_cast<Moment>(rows_);
    if (markers_.buffer) {
        at = static_cast<Moment>(*values_.value(*markers_.buffer));
    } else if (!timeCell_.empty()) {
        Moment time = 0;
        const char* end = timeCell_.data() + timeCell_.size();
        if (const auto [stop, error] = std::from_chars(timeCell_.data(), end, time);
            stop == end && error == std::errc{})
            at = time;
    }
    const bool isGap = (markers_.gap && *values_.value(*markers_.gap) != 0) ||
                       (header_.dialect == TableDialect::SignalTap && isAllUnknown());
    if (!followsLastRow(at) || isGap)
        listener.gap();
    if (!isGap && (!edgeClock_ || *values_.value(*edgeClock_) != 0))
        listener.sample(0, values_, at);
}

bool TableReader::followsLastRow(Moment at)
{
    const uint64_t inWindow = markers_.window ? *values_.value(*markers_.window) : rows_;
    const bool staysInWindow = inWindow == std::exchange(lastInWindow_, inWindow) + 1;
    const Moment last = std::exchange(lastMoment_, at);
    if (rows_++ == 0)
        return true;
    if (!markers_.buffer || at == last + 1)
        return staysInWindow;
    if (at <= last && (at != 0 || last == 0))
        throw Error(
            ErrorKind::Data,
            "{}, line {}: sample {} comes after sample {}. Sort the rows by Sample in Buffer.",
            lines_.name(), lines_.number(), at, last);
    if (at > last && info().loss.empty())
        mutableInfo().loss =
            fmt::format("Rows of {} are missing, first between samples {} and {}. What lies on "
                        "either side of such a place is not joined.",
                        lines_.name(), last, at);
    return false;
}

/// SignalTap's first row is so, and those between the segments of an acquisition.
bool TableReader::isAllUnknown() const
{
    return std::all_of(targets_.begin(), targets_.end(), [this](const CellTarget& target) {
        return *values_.unknown(target.place) != 0;
    });
}

void TableReader::cut()
{
    ended_ = true;
    mutableInfo().loss =
        fmt::format("{} is cut short in the middle of a row, on line {}: that and whatever came "
                    "next are lost.",
                    lines_.name(), lines_.number());
}

void TableReader::refuse(size_t column, std::string_view problem) const
{
    throw Error(ErrorKind::Data, "{}, line {}, column {}: {}.", lines_.name(), lines_.number(),
                column + 1, problem);
}

} // namespace axv
