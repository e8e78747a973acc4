#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fpga/base/byte_queue.h"
#include "fpga/base/input_file.h"
#include "fpga/base/utf16_decoder.h"

namespace axv {

struct TextLine {
    std::string_view text;
    /// False for a last line without a line end, which may have been cut.
    bool terminated = true;
};

/// The lines of a text file in UTF-8, whether it came so or in UTF-16 with a byte-order mark,
/// with LF, CRLF or CR.
class TextLines {
public:
    /// `file` has its first two bytes buffered, if it has two.
    explicit TextLines(InputFile& file);

    /// The line stays valid until the next call that reads. Throws past the limit of a line.
    Flow next(TextLine& line, Timeout timeout);
    /// Makes the line that next() has just given the next one again.
    void putBack();

    /// The whole lines that are buffered and still to come. Split them with takeLine().
    std::string_view ahead() const;
    /// Takes `bytes` from the front of ahead(), which have `lineEnds` among them, for a reader that
    /// has no use for single lines. Throws past the limit of a line.
    void skip(size_t bytes, uint64_t lineEnds);
    /// Whether ahead() has all that is left of the file.
    bool hasEnded() const { return ended_; }
    /// Whether ahead() has reached the end of the file, or as far as anyone may look.
    bool seesAll() const;
    /// Adds to ahead(), if not always a whole line. Ok at the end of the file too.
    Flow readMore(Timeout timeout);
    /// Reads until seesAll(), but gives a pipe only a moment for that. Never times out.
    Flow readAhead();

    /// Of the line that next() gave last, from 1.
    uint64_t number() const { return number_; }
    const std::string& name() const { return file_.name(); }

private:
    void append(std::string_view utf8);
    void checkLength(size_t length, uint64_t number) const;

    InputFile& file_;
    std::optional<Utf16Decoder> utf16_;
    size_t undecoded_ = 0; // The start of a character, which is still in file_.
    ByteQueue text_;
    size_t given_ = 0; // The bytes at the front of text_ that next() gave last.
    uint64_t number_ = 0;
    bool afterCr_ = false;
    bool ended_ = false;
};

/// Removes the first line from `text`, and returns it without a byte-order mark or line end.
std::string_view takeLine(std::string_view& text);

} // namespace axv
