#pragma once

#include <optional>
#include <span>

#include "fpga/frames/dma_buf.h"
#include "fpga/video/frame.h"

namespace axv {

/// A picture in a back end's own memory. Destroying it gives the memory back; any thread may do
/// that, even after the back end has gone.
struct LentFrame {
    virtual ~LentFrame() = default;

    std::span<uint8_t> bytes;
    FrameView view; // Within `bytes`.
    /// If set, the picture travels as these, and only the layout of `view` counts. Until the next
    /// configure(), a descriptor's number always stands for the same memory.
    std::optional<DmaBufPlanes> dmaBufs;
};

} // namespace axv
