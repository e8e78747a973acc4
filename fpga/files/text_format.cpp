#include "fpga/files/text_format.h"

#include "fpga/base/csv_cells.h"
#include "fpga/base/text.h"
#include "fpga/base/text_lines.h"
#include "fpga/files/csv_header.h"
#include "fpga/files/directive.h"
#include "fpga/files/hex_scanner.h"
#include "fpga/files/hex_word.h"
#include "fpga/files/waveform/table_header.h"

namespace axv {

namespace {

/// One would do, but that a title such as "2024" is a hex word too.
constexpr unsigned kConvincingHexLines = 2;

/// Follows a file line by line, for as long as it could be a hex file.
class HexEvidence {
public:
    void read(std::string_view line)
    {
        bool hasWords = false;
        scanner_.feed(line);
        for (HexToken token; scanner_.next(token);) {
            if (token.kind == HexToken::Kind::Comment)
                isOurs_ |= parseDirective(token.text).has_value();
            else if (parseHex(token.text))
                hasWords = true;
            else
                refuted_ = true;
            if (refuted_)
                return;
        }
        lines_ += hasWords ? 1 : 0;
    }

    bool isConvincing() const { return !refuted_ && (isOurs_ || lines_ >= kConvincingHexLines); }
    /// It began as one, so the hex reader is best placed to say what is wrong with the rest.
    bool beganWell() const { return lines_ > 0; }
    /// Whether `line` is one that a hex file would take as a comment.
    bool isComment(std::string_view line) const
    {
        HexScanner scanner = scanner_;
        HexToken token;
        scanner.feed(line);
        return !refuted_ && (!scanner.next(token) || token.kind == HexToken::Kind::Comment);
    }

private:
    HexScanner scanner_;
    unsigned lines_ = 0;
    bool isOurs_ = false;
    bool refuted_ = false;
};

bool startsVcd(std::string_view line)
{
    line = trimmed(line);
    const std::string word = lowercase(line.substr(0, line.find_first_of(" \t")));
    return word == "$date" || word == "$version" || word == "$timescale" || word == "$scope" ||
           word == "$var" || word == "$comment";
}

bool declaresVhdlArray(std::string_view text)
{
    const std::string line = lowercase(trimmed(text));
    if (line.starts_with("type "))
        return line.find(" is array") != std::string::npos;
    const size_t value = line.find(":=");
    return (line.starts_with("constant ") || line.starts_with("signal ")) &&
           value != std::string::npos &&
           (line.ends_with(":=") || line.find('(', value) != std::string::npos);
}

bool needsCycles(const CsvHeader& header, const ReadHints& hints)
{
    if (!hints.stream.empty() || !hints.signals.empty())
        return true;
    if (hints.takesSeveralStreams)
        return header.hasHandshake() || !header.ambiguity.empty();
    return header.hasHandshake() && header.ambiguity.empty();
}

} // namespace

std::optional<TextFormat> recogniseText(std::string_view text, bool isAll, const ReadHints& hints)
{
    const std::string_view whole = text;
    bool isOurCsv = false;
    HexEvidence hex;
    unsigned titles = 0;
    bool isBlank = true;
    while (!text.empty() && titles <= kMostTitleLines) {
        const std::string_view line = takeLine(text);
        if (isEmptyCsvRow(line))
            continue;
        isBlank = false;
        if (!hex.isComment(line)) {
            const auto comment = csvCommentIn(line);
            if (startsVcd(line))
                return TextFormat::Vcd;
            if (declaresVhdlArray(line))
                return TextFormat::VhdlArray;
            if (isAnalyserHeader(line))
                return TextFormat::Table;
            if (comment && parseDirective(*comment)) {
                isOurCsv = true;
            } else if (const auto header =
                           isSignalTapGroup(line) ? std::nullopt : parseCsvHeader(line)) {
                return needsCycles(*header, hints) ? TextFormat::Table : TextFormat::Csv;
            }
            titles += comment || isSignalTapGroup(line) ? 0 : 1;
        }
        hex.read(line);
        if (hex.isConvincing())
            return TextFormat::Hex;
    }
    if (!isAll && titles <= kMostTitleLines)
        return std::nullopt;
    if (isBlank)
        return TextFormat::Blank;
    if (isOurCsv)
        return TextFormat::Csv;
    if (hex.beganWell())
        return TextFormat::Hex;
    return findTableHeader(whole) ? TextFormat::Table : TextFormat::Other;
}

} // namespace axv
