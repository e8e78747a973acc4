#pragma once

#include <exception>
#include <memory>
#include <string_view>

#include "fpga/base/text_lines.h"
#include "fpga/files/directive.h"
#include "fpga/files/end_marks.h"
#include "fpga/files/read_hints.h"
#include "fpga/files/run_gatherer.h"
#include "fpga/stream/stream.h"

namespace axv {

/// What the readers of CSV, hex and listings share: our comments, the description, runs, and how
/// files end.
class TextReader : public StreamSource {
public:
    TextReader(TextLines lines, ReadHints hints)
        : lines_(std::move(lines)), hints_(std::move(hints))
    {
    }

    Flow next(StreamEvent& event, Timeout timeout) final;

protected:
    /// Reads on, but past no beat or clock after which hasEvents(). Flow::End where the text ends.
    virtual Flow step(Timeout timeout) = 0;

    TextLines& lines() { return lines_; }
    const ReadHints& hints() const { return hints_; }
    /// How the file ends if its comments do not tell.
    virtual End::How usualEnd() const { return End::How::Unmarked; }

    /// Obeys a comment if it is one of ours, and then says which it was.
    std::optional<Directive::Kind> readComment(std::string_view comment, bool terminated);

    /// 0 until the file or setTdataWidth() has given it.
    unsigned tdataWidth() const { return description_.bus.tdataWidth; }
    void setTdataWidth(unsigned width);
    /// The same, with whatever else is guessed of the bus.
    void setBus(const BusSettings& bus);
    bool isClocked() const { return description_.bus.protocol == Protocol::Clocked; }
    bool hasProtocol() const { return description_.bus.protocol != Protocol::Auto; }
    void setClocked();

    /// See RunGatherer::slot(). The width is known.
    std::span<uint8_t> slot()
    {
        if (describeDue_)
            describe();
        return runs_.slot();
    }
    void addBeat(uint8_t user, bool last, bool unknown);
    void addClock(uint8_t signals, bool unknown);
    bool hasEvents() const { return runs_.hasEvents(); }

    bool hasEnded() const { return ended_; }

    /// Learns how long the data words of this file are.
    void noteWord(std::string_view word);
    /// Whether a word at which the file stops may have lost digits. One that ends a line has the
    /// benefit of the doubt, if earlier words were as short. `flagBits` lie above its TDATA.
    bool mayBeCut(std::string_view word, bool endsLine, unsigned flagBits = 0) const;
    /// Ends the stream: the file stops in the middle of `what`.
    void cut(std::string_view what);

    [[noreturn]] void refuse(std::string_view problem) const;
    [[noreturn]] void refuse(size_t column, std::string_view problem) const;
    [[noreturn]] void refuseAsTooWide(size_t column, std::string_view word) const;

private:
    Flow advance(Timeout timeout);
    void obey(const Directive& directive);
    void readDescription(std::string_view text);
    void describe();
    void add(StreamEvent event);
    void noteRow(bool unknown);

    TextLines lines_;
    ReadHints hints_;
    RunGatherer runs_;
    StreamDescription description_;
    std::shared_ptr<const StreamDescription> announced_;
    bool describeDue_ = false;
    bool widthIsDescribed_ = false;
    bool inUnknownStretch_ = false;
    size_t shortestWord_ = 0;
    size_t longestWord_ = 0;
    EndMarks marks_;
    bool ended_ = false;
    std::exception_ptr error_; // Thrown once all that came before it has been given.
};

} // namespace axv
