#include "fpga/files/vcd_encoder.h"

#include <array>
#include <charconv>

#include "fpga/base/error.h"
#include "fpga/base/overloaded.h"
#include "fpga/files/directive.h"

namespace axv {

namespace {

constexpr uint64_t kHalfPeriod = 5;
constexpr size_t kMostBytesBesidesData = 128;

// The identifiers are c, d and u for the clock, data and TUSER, and from A on for these.
constexpr auto kStreamFlags = std::to_array<std::string_view>({"tvalid", "tready", "tlast"});
constexpr auto kClockedFlags =
    std::to_array<std::string_view>({"de", "hsync", "vsync", "hblank", "vblank", "field"});
constexpr unsigned kHandshake = 3;
constexpr unsigned kLast = 4;

std::span<const std::string_view> flagsOf(bool clocked)
{
    return clocked ? std::span<const std::string_view>(kClockedFlags) : kStreamFlags;
}

void addComment(const Directive& directive, ByteQueue& out)
{
    out.append(fmt::format("$comment {} $end\n", toString(directive)));
}

char* put(char* out, std::string_view text)
{
    return std::copy(text.begin(), text.end(), out);
}

char* putTime(char* out, uint64_t time)
{
    *out++ = '#';
    return std::to_chars(out, out + 20, time).ptr;
}

char* putVector(char* out, const uint8_t* value, unsigned bits, char identifier)
{
    *out++ = 'b';
    while (bits-- > 0)
        *out++ = static_cast<char>('0' + (value[bits / 8] >> bits % 8 & 1));
    *out++ = ' ';
    *out++ = identifier;
    *out++ = '\n';
    return out;
}

} // namespace

void VcdEncoder::begin(ByteQueue& out)
{
    addComment({Directive::Kind::Version, std::to_string(kTextFormatVersion)}, out);
    out.append("$timescale 1ns $end\n");
}

void VcdEncoder::encode(const StreamEvent& event, ByteQueue& out)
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
                       if (description_)
                           out.append(fmt::format("#{}\n0c\n", time_));
                       if (end.how == End::How::Closed)
                           addComment({Directive::Kind::End}, out);
                   },
                   [](const auto& /*notStored*/) {},
               },
               event);
}

void VcdEncoder::describe(const StreamDescription& description, ByteQueue& out)
{
    if (description_ == description)
        return;
    if (description_) {
        checkProtocol(description.bus.protocol == Protocol::Clocked);
        if (description.bus.tdataWidth != description_->bus.tdataWidth)
            throw Error(ErrorKind::Format,
                        "A VCD cannot hold a stream whose TDATA changes from {} bits to {}. Set "
                        "tdata-width, or write an .axis file.",
                        description_->bus.tdataWidth, description.bus.tdataWidth);
    }
    addComment({Directive::Kind::Stream, toString(description)}, out);
    if (!std::exchange(description_, description))
        declare(out);
}

void VcdEncoder::declare(ByteQueue& out) const
{
    const unsigned width = description_->bus.tdataWidth;
    out.append(fmt::format("$scope module axivideo $end\n$var wire 1 c {} $end\n"
                           "$var wire {} d {} [{}:0] $end\n",
                           isClocked() ? "clk" : "aclk", width, isClocked() ? "data" : "tdata",
                           width - 1));
    if (!isClocked())
        out.append("$var wire 2 u tuser [1:0] $end\n");
    char identifier = 'A';
    for (const std::string_view name : flagsOf(isClocked()))
        out.append(fmt::format("$var wire 1 {} {} $end\n", identifier++, name));
    out.append("$upscope $end\n$enddefinitions $end\n");
}

void VcdEncoder::addBeats(const Run& run, ByteQueue& out)
{
    checkProtocol(false);
    for (size_t index = 0; index < run.beats; ++index) {
        const Run beat = run.slice(index, 1);
        addCycle(beat.data.data(), beat.user & 3, kHandshake | (beat.last ? kLast : 0), out);
    }
}

void VcdEncoder::addClocks(const ClockedRun& run, ByteQueue& out)
{
    checkProtocol(true);
    for (size_t index = 0; index < run.clocks; ++index)
        addCycle(run.data.empty() ? kAllLow.data() : &run.data[index * description_->beatBytes()],
                 0, run.signals, out);
}

void VcdEncoder::addCycle(const uint8_t* data, unsigned user, unsigned flags, ByteQueue& out)
{
    const bool isFirst = time_ == 0;
    const unsigned width = description_->bus.tdataWidth;
    char* const start = out.reserve(width + kMostBytesBesidesData);
    char* text = put(putTime(start, time_), "\n0c\n");
    if (isFirst || !std::equal(data_.begin(), data_.end(), data)) {
        data_.assign(data, data + description_->beatBytes());
        text = putVector(text, data, width, 'd');
    }
    if (!isClocked() && (isFirst || user != user_)) {
        const auto value = static_cast<uint8_t>(user);
        text = putVector(text, &value, 2, 'u');
    }
    for (size_t bit = 0; bit < flagsOf(isClocked()).size(); ++bit) {
        if (isFirst || ((flags ^ flags_) >> bit & 1) != 0) {
            *text++ = static_cast<char>('0' + (flags >> bit & 1));
            *text++ = static_cast<char>('A' + bit);
            *text++ = '\n';
        }
    }
    text = put(putTime(text, time_ + kHalfPeriod), "\n1c\n");
    out.commit(text - start);
    user_ = user;
    flags_ = flags;
    time_ += 2 * kHalfPeriod;
}

void VcdEncoder::checkProtocol(bool clocked) const
{
    if (clocked != isClocked())
        throw Error(ErrorKind::Format,
                    "A VCD cannot hold both beats and clocked video. An .axis file can.");
}

} // namespace axv
