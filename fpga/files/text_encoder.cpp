#include "fpga/files/text_encoder.h"

#include <array>

#include "fpga/base/error.h"
#include "fpga/base/overloaded.h"
#include "fpga/files/end_marks.h"
#include "fpga/files/hex_shape.h"
#include "fpga/files/hex_word.h"

namespace axv {

namespace {

/// The longest end of a row, ",0,0,0,0,0,0\n", rounded up so that it is copied in one move.
using RowEnd = std::array<char, 16>;

/// Returns its length.
size_t formatCsvRowEnd(RowEnd& end, unsigned flags, bool clocked)
{
    size_t length = 0;
    const auto addCell = [&](unsigned value) {
        end[length++] = ',';
        end[length++] = static_cast<char>('0' + value);
    };
    if (clocked) {
        for (unsigned bit = 0; bit < kClockedFlagBits; ++bit)
            addCell(flags >> bit & 1);
    } else {
        addCell(flags >> 1);
        addCell(flags & 1);
    }
    end[length++] = '\n';
    return length;
}

} // namespace

void TextEncoder::begin(ByteQueue& out)
{
    addComment({Directive::Kind::Version, std::to_string(kTextFormatVersion)}, out);
}

void TextEncoder::encode(const StreamEvent& event, ByteQueue& out)
{
    std::visit(Overloaded{
                   [&](const Run& run) { addBeats(run, out); },
                   [&](const ClockedRun& run) { addClocks(run, out); },
                   [&](const Describe& change) { describe(*change.description, out); },
                   [&](const Silence& silence) {
                       addComment(
                           {Directive::Kind::Silence, std::to_string(silence.duration.count())},
                           out);
                   },
                   [&](const Gap& /*gap*/) { addComment({Directive::Kind::Gap}, out); },
                   [&](const End& end) {
                       if (end.how != End::How::Closed)
                           return;
                       addComment({Directive::Kind::Count, std::to_string(rows_)}, out);
                       addComment({Directive::Kind::End}, out);
                   },
                   [](const auto& /*notStored*/) {},
               },
               event);
}

void TextEncoder::describe(const StreamDescription& description, ByteQueue& out)
{
    if (description_ == description)
        return;
    const bool clocked = description.bus.protocol == Protocol::Clocked;
    addComment({Directive::Kind::Stream, fmt::format("{} {}", toString(description), kEndIsMarked)},
               out);
    if (style_ == Style::Csv && (!description_ || isClocked() != clocked))
        out.append(clocked ? "data,de,hsync,vsync,hblank,vblank,field\n" : "tdata,tuser,tlast\n");
    description_ = description;
}

void TextEncoder::addBeats(const Run& run, ByteQueue& out)
{
    checkProtocol(false);
    if (run.beats == 0)
        return;
    const auto add = [&](size_t first, size_t count) {
        const Run part = run.slice(first, count);
        addRows(part.data, count, (part.user & 3) << 1 | (part.last ? 1 : 0), out);
    };
    add(0, 1);
    if (run.beats > 2)
        add(1, run.beats - 2);
    if (run.beats > 1)
        add(run.beats - 1, 1);
    rows_ += run.beats;
}

void TextEncoder::addClocks(const ClockedRun& run, ByteQueue& out)
{
    checkProtocol(true);
    addRows(run.data, run.clocks, run.signals & lowBits(kClockedFlagBits), out);
    rows_ += run.clocks;
}

void TextEncoder::addRows(std::span<const uint8_t> data, size_t count, unsigned flags,
                          ByteQueue& out) const
{
    RowEnd end{'\n'};
    size_t endLength = 1;
    unsigned flagBits = 0;
    if (style_ == Style::Csv)
        endLength = formatCsvRowEnd(end, std::exchange(flags, 0), isClocked());
    else
        flagBits = isClocked() ? kClockedFlagBits : kStreamFlagBits;

    // A word is whole bytes of TDATA, below a head of the remaining bits and the flags.
    const unsigned width = description_->bus.tdataWidth;
    const size_t wholeBytes = width / 8;
    const unsigned restBits = width % 8;
    const size_t headDigits = ceilDiv(restBits + flagBits, 4);
    const size_t stride = data.empty() ? 0 : description_->beatBytes();
    const size_t rowLength = headDigits + 2 * wholeBytes + endLength;

    const uint8_t* beat = data.empty() ? kAllLow.data() : data.data();
    char* text = out.reserve(count * rowLength + end.size());
    for (size_t row = 0; row < count; ++row, beat += stride) {
        const unsigned head =
            flags << restBits | (restBits != 0 ? beat[wholeBytes] & lowBits(restBits) : 0);
        const std::array headBytes{static_cast<uint8_t>(head), static_cast<uint8_t>(head >> 8)};
        text = formatHex(text, headBytes.data(), headDigits);
        text = formatHex(text, beat, 2 * wholeBytes);
        std::memcpy(text, end.data(), end.size());
        text += endLength;
    }
    out.commit(count * rowLength);
}

void TextEncoder::addComment(const Directive& directive, ByteQueue& out) const
{
    out.append(fmt::format("{} {}\n", style_ == Style::Csv ? "#" : "//", toString(directive)));
}

void TextEncoder::checkProtocol(bool clocked) const
{
    if (clocked != isClocked())
        throw Error(ErrorKind::Format,
                    "A text file cannot hold {} where the stream describes {}. An .axis file can.",
                    clocked ? "clocked video" : "beats", clocked ? "beats" : "clocked video");
}

} // namespace axv
