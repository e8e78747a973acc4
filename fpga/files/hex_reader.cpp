#include "fpga/files/hex_reader.h"

#include <filesystem>

#include "fpga/base/bits.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/files/hex_shape.h"
#include "fpga/files/radix.h"

namespace axv {

HexReader::HexReader(TextLines lines, ReadHints hints, std::string fileName,
                     std::vector<std::string>& notes)
    : TextReader(std::move(lines), std::move(hints)), fileName_(std::move(fileName)), notes_(notes),
      radix_(this->hints().radix != 0 ? this->hints().radix : 16),
      radixIsSettled_(this->hints().radix != 0)
{
}

Flow HexReader::step(Timeout timeout)
{
    HexToken token;
    while (!scanner_.next(token)) {
        if (const Flow flow = readLine(timeout); flow != Flow::Ok) {
            if (flow == Flow::End && bare_)
                bare_->suggestLayout(notes_);
            if (flow != Flow::End || !scanner_.inBlockComment())
                return flow;
            cut("a comment");
            return Flow::Ok;
        }
    }

    if (token.kind == HexToken::Kind::Comment)
        readDirective(token.text);
    else if (token.kind == HexToken::Kind::Address)
        readAddress(token.text);
    else if (stopsAt(token.text) && token.text == "/")
        cut("a comment");
    else if (tdataWidth() == 0)
        return judgeShape(timeout);
    else
        readWord(token.text);
    return Flow::Ok;
}

Flow HexReader::readLine(Timeout timeout)
{
    const Flow flow = lines().next(line_, timeout);
    if (flow == Flow::Ok) {
        scannerBeforeLine_ = scanner_;
        scanner_.feed(line_.text);
    }
    return flow;
}

void HexReader::readDirective(std::string_view comment)
{
    const auto kind = readComment(comment, line_.terminated);
    radixIsSettled_ |= kind.has_value();
    if (kind == Directive::Kind::Version)
        address_.reset();
    if (kind != Directive::Kind::Stream)
        return;
    bare_.reset();
    if (hints().clocked && !hasProtocol())
        setClocked();
}

void HexReader::readAddress(std::string_view text)
{
    uint64_t address = 0;
    const auto word = parseHex(text, {reinterpret_cast<uint8_t*>(&address), sizeof(address)});
    if (stopsAt(text))
        cut("an address");
    else if (!word || word->unknown || word->bits > 64)
        refuse(columnOf(text), fmt::format("{} is not an address", quote(text)));
    else if (address != address_.value_or(address))
        refuse(columnOf(text),
               fmt::format("the address jumps to @{:x} where @{:x} comes next, but a stream's "
                           "words must be in sequence",
                           address, *address_));
    address_ = address;
}

void HexReader::readWord(std::string_view text)
{
    const unsigned flagBits = bare_ ? 0 : isClocked() ? kClockedFlagBits : kStreamFlagBits;
    uint8_t* const value = slot().data();
    const auto word = parseWord(text, radix_, {value, ceilDiv(tdataWidth() + flagBits, 8)});
    if (!word)
        refuse(columnOf(text), whyNotWord(text, radix_));
    if (word->bits > tdataWidth() + flagBits)
        refuseAsTooWide(columnOf(text), text);

    unsigned flags = 0;
    if (bare_) {
        flags = bare_->startsFrame() ? kUserSof << 1 : 0;
        flags |= bare_->advance(1) ? 1 : 0;
    } else if (word->bits > tdataWidth()) {
        flags = readBits(value, tdataWidth(), flagBits);
        writeBits(value, tdataWidth(), flagBits, 0);
    }
    const bool last = (flags & 1) != 0;
    if (stopsAt(text) && mayBeCut(text, last, flagBits))
        return cut("a word");

    if (isClocked())
        addClock(static_cast<uint8_t>(flags), word->unknown);
    else
        addBeat(static_cast<uint8_t>(flags >> 1), last, word->unknown);
    noteWord(text);
    address_ = address_.value_or(0) + 1;
}

/// Looks ahead from the start of the current line, which is then read again.
Flow HexReader::judgeShape(Timeout timeout)
{
    lines().putBack();
    scanner_ = scannerBeforeLine_;
    if (const Flow flow = lines().readAhead(); flow != Flow::Ok)
        return flow;
    if (!radixIsSettled_)
        radix_ = findRadix();
    radixIsSettled_ = true;
    if (isClocked() || (hints().clocked && !hasProtocol())) {
        findClockedWidth();
        return Flow::Ok;
    }

    const HexShape shape = judgeHexShape(lines().ahead(), scanner_, radix_, hints());
    if (shape.kind == HexShape::Kind::Ambiguous && !lines().seesAll())
        return lines().readMore(timeout);
    if (shape.kind == HexShape::Kind::Ambiguous)
        throw Error(ErrorKind::Settings,
                    "The words of {} could be {{tuser[1:0], tlast, tdata}} or bare pixels. Set "
                    "tdata-width={} for the first; for the second, set tdata-width={} and give "
                    "the size {}.",
                    lines().name(), shape.tdataWidth, shape.bareWidth, hints().howToGiveSize);
    if (shape.kind == HexShape::Kind::Flagged) {
        setTdataWidth(shape.tdataWidth);
        return Flow::Ok;
    }
    const unsigned stated = radix_ == 2 ? surveyDigits(lines().ahead(), scanner_).digits() : 0;
    setBus(guessBareBus({shape.survey, radix_, stated, fileName_}, hints(), notes_));
    bare_.emplace(hints(), tdataWidth(), lines().name());
    return Flow::Ok;
}

unsigned HexReader::findRadix()
{
    const RadixEvidence evidence = surveyDigits(lines().ahead(), scanner_);
    // Flags that frame a stream are no accident of another radix.
    if (evidence.radixMatters() && evidence.certain() != 2U &&
        ((hints().clocked && !evidence.certain()) ||
         judgeHexShape(lines().ahead(), scanner_, 16, {}).kind == HexShape::Kind::Flagged))
        return 16;
    return chooseRadix(evidence, lines().name(),
                       std::filesystem::path(fileName_).extension().string(), notes_);
}

void HexReader::findClockedWidth()
{
    const unsigned width = judgeClockedWidth(lines().ahead(), scanner_, radix_, hints());
    if (width == 0)
        throw Error(ErrorKind::Settings,
                    "The words of {} do not show where the data of {{field, vblank, hblank, vsync, "
                    "hsync, de, data}} ends. Set tdata-width to its width.",
                    lines().name());
    setClocked();
    setTdataWidth(width);
}

/// Whether the file stops right after `text`.
bool HexReader::stopsAt(std::string_view text) const
{
    return !line_.terminated && text.end() == line_.text.end();
}

size_t HexReader::columnOf(std::string_view text) const
{
    return text.data() - line_.text.data() + 1;
}

} // namespace axv
