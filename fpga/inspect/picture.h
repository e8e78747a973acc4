#pragma once

#include <string>

#include "fpga/inspect/captured_lines.h"

namespace axv::cli {

struct Drawing {
    FrameBuffer picture;
    Colorimetry colorimetry;
    std::string what; // A phrase that says what is in it.
};

/// A sound frame that is large enough to see is drawn pixel for pixel. docs/captures.md has the
/// marks.
Drawing drawSheet(const CapturedLines& sheet);

} // namespace axv::cli
