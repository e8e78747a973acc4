#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace axv {

enum class TableDialect : uint8_t { Ila, SignalTap, Plain };

struct TableHeader {
    TableDialect dialect = TableDialect::Plain;
    char separator = ',';
    std::vector<std::string> names;
    size_t linesBefore = 0;
};

/// What a column holds that is not a signal.
enum class TableMarker : uint8_t { None, Buffer, Window, Trigger, Gap, Time };

TableMarker markerOf(std::string_view name, TableDialect dialect);

bool isAnalyserHeader(std::string_view line);
/// Whether it is like `bus[1..0] =, bus[1], bus[0], hex`.
bool isSignalTapGroup(std::string_view line);

/// An analyser's header, else one that names a stream, else any row of names above one of numbers.
std::optional<TableHeader> findTableHeader(std::string_view text);

/// The `signals` with which a testbench's table is read as a stream file of those columns would be.
/// Empty where the names lead there anyway, or may show several streams and `severalAreWanted`.
std::string signalsOfStreamColumns(const TableHeader& table, bool severalAreWanted);

} // namespace axv
