#pragma once

#include <optional>
#include <string>

#include "fpga/stream/bus_format.h"

namespace axv {

/// What the user's properties and caps imply. Used only where a file does not describe itself.
struct ReadHints {
    /// The tdata-width property, else the width that the fixed caps would give, else 0.
    unsigned tdataWidth = 0;
    /// It is the property, so the file's words may not overrule it.
    bool tdataWidthIsFixed = false;
    unsigned pixelsPerClock = 1;
    /// Pixels a line, and lines from one SOF to the next. They frame bare pixel words.
    std::optional<unsigned> width;
    std::optional<unsigned> height;
    /// Ends "Give the size ...", where a file needs one.
    std::string howToGiveSize = "in caps, as in video/x-raw,width=320,height=240";

    /// The properties that choose among a capture's streams and signals.
    std::string stream;
    std::string signals;
    /// CSV columns that could be the same signal are several streams, and not an error.
    bool takesSeveralStreams = false;
    /// The protocol property says that the words of a hex file are clocks.
    bool clocked = false;

    /// The properties themselves, for what the members above leave out.
    BusSettings bus;
    /// Of the words of a text file that does not say. 0 leaves it to the words.
    unsigned radix = 0;

    /// How pixels fall into the beats of such a TDATA.
    BeatPacking packing(unsigned tdataBits) const;
};

ReadHints readHintsFor(const BusSettings& properties, const VideoHints& fixed);

/// Throws unless it is 2, 10, 16, or 0 for none.
void checkRadix(unsigned radix);

} // namespace axv
