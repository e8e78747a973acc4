#pragma once

#include <vector>

#include "fpga/frames/lent_frame.h"
#include "gst/caps/caps.h"

namespace axv::gst {

struct LentPool {
    Ref<GstBufferPool> pool;
    guint bufferSize = 0;
};

/// A video pool that hands out a sink's DMA-BUFs, of which there is at least one. It turns to
/// ordinary memory when they run out, or if it is configured for a layout that they lack.
LentPool newLentPool(std::vector<std::unique_ptr<LentFrame>> frames, const VideoCaps& video);

} // namespace axv::gst
