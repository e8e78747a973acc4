#include "fpga/files/text_reader.h"

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/base/text.h"

namespace axv {

Flow TextReader::next(StreamEvent& event, Timeout timeout)
{
    while (!runs_.pop(event)) {
        if (error_)
            std::rethrow_exception(error_);
        if (ended_)
            return Flow::End;
        if (const Flow flow = advance(timeout); flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

Flow TextReader::advance(Timeout timeout)
{
    // Beats that have come do not wait for those that have not.
    const bool holdsBeats = runs_.hasOpenRun();
    try {
        const Flow flow = step(holdsBeats ? Timeout(Nanoseconds::zero()) : timeout);
        if (flow == Flow::End)
            add(marks_.end(lines_.name(), usualEnd()));
        else if (flow == Flow::TimedOut && holdsBeats)
            runs_.closeRun();
        else
            return flow;
    } catch (const Error&) {
        runs_.closeRun();
        error_ = std::current_exception();
    }
    return Flow::Ok;
}

std::optional<Directive::Kind> TextReader::readComment(std::string_view comment, bool terminated)
{
    const auto directive = parseDirective(comment);
    const bool isWhole = directive && (directive->kind == Directive::Kind::Gap ||
                                       directive->kind == Directive::Kind::End);
    if (!terminated && !isWhole && startsDirective(comment)) {
        cut("a comment");
        return Directive::Kind::Unknown;
    }
    if (!directive)
        return std::nullopt;
    obey(*directive);
    return directive->kind;
}

void TextReader::obey(const Directive& directive)
{
    try {
        checkArgument(directive);
        if (directive.kind == Directive::Kind::Stream)
            readDescription(directive.argument);
    } catch (const Error& error) {
        throw Error(error.kind(), "{}, line {}: {}", lines_.name(), lines_.number(), error.what());
    }
    const bool followsCut = marks_.obey(directive);
    if (directive.kind == Directive::Kind::Silence)
        add(Silence{Nanoseconds(*parseUnsigned(directive.argument))});
    else if (directive.kind == Directive::Kind::Gap || followsCut)
        add(Gap{});
}

void TextReader::readDescription(std::string_view text)
{
    description_ = parseDescription(text);
    describeDue_ = true;
    widthIsDescribed_ = tdataWidth() != 0;
    shortestWord_ = longestWord_ = 0;
}

void TextReader::setTdataWidth(unsigned width)
{
    if (width > limits::kTdataBits)
        throw Error(ErrorKind::Data, "{} has a TDATA of {} bits, which is past the limit of {}.",
                    lines_.name(), width, limits::kTdataBits);
    description_.bus.tdataWidth = width;
    describeDue_ = true;
}

void TextReader::setBus(const BusSettings& bus)
{
    setTdataWidth(bus.tdataWidth);
    description_.bus = description_.bus.orElse(bus);
}

void TextReader::setClocked()
{
    description_.bus.protocol = Protocol::Clocked;
    describeDue_ = true;
}

void TextReader::describe()
{
    describeDue_ = false;
    if (tdataWidth() == 0 || (announced_ && *announced_ == description_))
        return;
    announced_ = std::make_shared<const StreamDescription>(description_);
    runs_.add(Describe{announced_});
}

void TextReader::add(StreamEvent event)
{
    if (describeDue_)
        describe();
    ended_ = std::holds_alternative<End>(event);
    runs_.add(std::move(event));
}

void TextReader::addBeat(uint8_t user, bool last, bool unknown)
{
    noteRow(unknown);
    runs_.addBeat(user, last);
}

void TextReader::addClock(uint8_t signals, bool unknown)
{
    noteRow(unknown);
    runs_.addClock(signals);
}

void TextReader::noteRow(bool unknown)
{
    marks_.addRow();
    if (unknown && !inUnknownStretch_)
        runs_.add(Fault{.kind = FaultKind::UnknownBits,
                        .message = fmt::format(
                            "{} has X or Z bits from line {} on, which read as 0. They usually "
                            "come from a register without a reset or a port that is left open.",
                            lines_.name(), lines_.number())});
    inUnknownStretch_ = unknown;
}

void TextReader::noteWord(std::string_view word)
{
    shortestWord_ = longestWord_ == 0 ? word.size() : std::min(shortestWord_, word.size());
    longestWord_ = std::max(longestWord_, word.size());
}

bool TextReader::mayBeCut(std::string_view word, bool endsLine, unsigned flagBits) const
{
    if (longestWord_ == 0)
        return widthIsDescribed_ && word.size() < ceilDiv(tdataWidth() + flagBits, 4);
    return word.size() < (endsLine ? shortestWord_ : longestWord_);
}

void TextReader::cut(std::string_view what)
{
    add(End{End::How::Cut,
            fmt::format("{} stops in the middle of {}, on line {}: that and whatever came next "
                        "are lost.",
                        lines_.name(), what, lines_.number())});
}

void TextReader::refuse(std::string_view problem) const
{
    throw Error(ErrorKind::Data, "{}, line {}: {}.", lines_.name(), lines_.number(), problem);
}

void TextReader::refuse(size_t column, std::string_view problem) const
{
    throw Error(ErrorKind::Data, "{}, line {}, column {}: {}.", lines_.name(), lines_.number(),
                column, problem);
}

void TextReader::refuseAsTooWide(size_t column, std::string_view word) const
{
    const bool mayBeDecimal = !widthIsDescribed_ && hints_.radix == 0 && parseUnsigned(word);
    refuse(column,
           fmt::format("{} is too wide for a TDATA of {} bits{}{}", quote(word), tdataWidth(),
                       widthIsDescribed_ ? ", as the file describes it"
                                         : ". Set tdata-width to the width of the bus",
                       mayBeDecimal ? ", or radix if the words are in another" : ""));
}

} // namespace axv
