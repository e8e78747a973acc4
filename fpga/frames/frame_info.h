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
    /// The stream broke off for good reason, so frames that are missing before this are no loss.
    bool followsGap = false;
    /// For each field in turn. Only an interleaved frame has a second.
    std::array<AuxPackets, 2> aux;
};

} // namespace axv
