#pragma once

#include <optional>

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
};

} // namespace axv
