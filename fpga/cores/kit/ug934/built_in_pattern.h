#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "fpga/stream/bus_format.h"
#include "fpga/video/frame.h"
#include "fpga/video/repacker.h"

namespace axv::ug934 {

/// What a core sends under TEST_PATTERN: 256 lines of bars, 64 pixels wide, that cycle through
/// black, red, green, yellow, blue, magenta, cyan and white; below them, a grey ramp of x + y.
class BuiltInPattern {
public:
    BuiltInPattern(const BusFormat& bus, unsigned width, unsigned height);

    /// The TDATA of line `y`, valid until the next call.
    std::span<const uint8_t> line(unsigned y);

private:
    void drawBand(unsigned firstLine);

    unsigned bits_;
    ColorMatrix matrix_;
    FrameBuffer samples_;
    FrameBuffer beats_;
    Repacker repacker_;
    std::optional<unsigned> drawn_;
};

} // namespace axv::ug934
