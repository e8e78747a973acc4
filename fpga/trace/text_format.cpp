#include "fpga/trace/text_format.h"

#include "fpga/base/text_lines.h"
#include "fpga/trace/csv_header.h"
#include "fpga/trace/directive.h"
#include "fpga/trace/hex_scanner.h"
#include "fpga/trace/hex_word.h"

namespace axv {

namespace {

constexpr unsigned kMostTitleLines = 100;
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

} // namespace

std::optional<TextFormat> recogniseText(std::string_view text, bool isAll)
{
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
            if ((comment && parseDirective(*comment)) || parseCsvHeader(line))
                return TextFormat::Csv;
            titles += comment ? 0 : 1;
        }
        hex.read(line);
        if (hex.isConvincing())
            return TextFormat::Hex;
    }
    if (!isAll && titles <= kMostTitleLines)
        return std::nullopt;
    if (isBlank)
        return TextFormat::Blank;
    return hex.beganWell() ? TextFormat::Hex : TextFormat::Other;
}

} // namespace axv
