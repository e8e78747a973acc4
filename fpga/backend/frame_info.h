#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "fpga/base/fraction.h"
#include "fpga/stream/aux_packet.h"
#include "fpga/video/frame.h"

namespace axv {

/// What travels with a picture.
struct FrameInfo {
    uint64_t index = 0;
    std::optional<Nanoseconds> time; // Running time.
    std::optional<Nanoseconds> duration;
    std::optional<Field> field; // For Scan::Alternate.
    bool corrupted = false;
    bool discontinuous = false;
    /// For each field in turn. Only an interleaved frame has a second.
    std::array<AuxPackets, 2> aux;
};

} // namespace axv
