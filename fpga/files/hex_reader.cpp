#include "fpga/files/hex_reader.h"

#include "fpga/base/bits.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/files/hex_shape.h"
#include "fpga/files/hex_word.h"

namespace axv {

Flow HexReader::step(Timeout timeout)
{
    HexToken token;
    while (!scanner_.next(token)) {
        if (const Flow flow = readLine(timeout); flow != Flow::Ok) {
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
    const auto word = parseHex(text, {value, ceilDiv(tdataWidth() + flagBits, 8)});
    if (!word)
        refuse(columnOf(text), whyNotHex(text));
    if (word->bits > tdataWidth() + flagBits)
        refuseAsTooWide(columnOf(text), text);

    unsigned flags = 0;
    if (bare_) {
        flags = takeBareFlags();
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
    if (isClocked() || (hints().clocked && !hasProtocol())) {
        findClockedWidth();
        return Flow::Ok;
    }

    const HexShape shape = judgeHexShape(lines().ahead(), scanner_, hints());
    if (shape.kind == HexShape::Kind::Ambiguous && !lines().seesAll())
        return lines().readMore(timeout);
    if (shape.kind == HexShape::Kind::Ambiguous)
        throw Error(ErrorKind::Settings,
                    "The words of {} could be {{tuser[1:0], tlast, tdata}} or bare pixels. Set "
                    "tdata-width={} for the first; for the second, set tdata-width={} and give "
                    "the size {}.",
                    lines().name(), shape.tdataWidth, shape.bareWidth, hints().howToGiveSize);
    setTdataWidth(shape.tdataWidth);
    if (shape.kind == HexShape::Kind::Bare)
        frameBareWords();
    return Flow::Ok;
}

void HexReader::findClockedWidth()
{
    const unsigned width = judgeClockedWidth(lines().ahead(), scanner_, hints());
    if (width == 0)
        throw Error(ErrorKind::Settings,
                    "The words of {} do not show where the data of {{field, vblank, hblank, vsync, "
                    "hsync, de, data}} ends. Set tdata-width to its width.",
                    lines().name());
    setClocked();
    setTdataWidth(width);
}

void HexReader::frameBareWords()
{
    const unsigned width = hints().width.value_or(0);
    const unsigned height = hints().height.value_or(0);
    if (width == 0 || height == 0)
        throw Error(ErrorKind::Settings,
                    "{} holds bare pixel words, with no TUSER or TLAST to frame them. Give the "
                    "size {}.",
                    lines().name(), hints().howToGiveSize);
    const BeatPacking packing = hints().packing(tdataWidth());
    bare_ = FrameExtent{packing.beatsFor(width), height};
    if (hints().bus.protocol == Protocol::Packet)
        bare_ = {packing.runOnBits != 0 ? packing.beatsFor(uint64_t{width} * height)
                                        : bare_->beats(),
                 1};
}

/// The flags that the next bare word would have had.
unsigned HexReader::takeBareFlags()
{
    const unsigned user = beat_ == 0 && lineInFrame_ == 0 ? kUserSof : 0;
    const bool last = ++beat_ == bare_->lineBeats;
    if (last) {
        beat_ = 0;
        lineInFrame_ = (lineInFrame_ + 1) % bare_->lines;
    }
    return user << 1 | (last ? 1 : 0);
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
