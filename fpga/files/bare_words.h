#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "fpga/files/hex_word.h"
#include "fpga/stream/framer.h"

// Files that hold pixels and nothing to frame them.

namespace axv {

/// What is known of such a file's words.
struct BareWords {
    WordSurvey survey;
    unsigned radix = 16;
    /// As the file gives it, or 0.
    unsigned statedWidth = 0;
    /// Without its folder, in lower case.
    std::string fileName;
};

/// The width of TDATA, and what else can be guessed of the bus. Adds the guesses to `notes`.
BusSettings guessBareBus(const BareWords& words, const ReadHints& hints,
                         std::vector<std::string>& notes);

/// Gives bare words the flags that they would have had, by the size in the hints.
class BareFramer {
public:
    /// Throws if there is no size. `name` is the file's, quoted.
    BareFramer(const ReadHints& hints, unsigned tdataWidth, const std::string& name);

    bool startsFrame() const { return beat_ == 0 && line_ == 0; }
    uint64_t leftInLine() const { return extent_.lineBeats - beat_; }
    /// Passes `beats`, which are at most leftInLine(). True if they end the line.
    bool advance(uint64_t beats)
    {
        beat_ += beats;
        if (beat_ != extent_.lineBeats)
            return false;
        beat_ = 0;
        line_ = (line_ + 1) % extent_.lines;
        frames_ += line_ == 0 ? 1 : 0;
        return true;
    }

    uint64_t frames() const { return frames_; }
    uint64_t frameBeats() const { return extent_.beats(); }
    /// At the end of the file: adds to `notes` another layout that the number of words suggests.
    void suggestLayout(std::vector<std::string>& notes) const;

private:
    FrameExtent extent_;
    uint64_t beat_ = 0;
    unsigned line_ = 0;
    uint64_t frames_ = 0;
    uint64_t pixels_;
    unsigned tdataWidth_;
    bool layoutIsOpen_;
};

} // namespace axv
