#pragma once

#include <functional>
#include <vector>

#include "fpga/frames/lent_frame.h"
#include "gst/caps/caps.h"

namespace axv::gst {

/// For a source: settles on downstream's pool if that takes our configuration, else on our own.
void decidePool(GstQuery* allocation, const VideoCaps& video);

/// Gives up to that many DMA-BUFs, for the caps of an allocation query.
using DmaBufLender =
    std::function<std::vector<std::unique_ptr<LentFrame>>(const VideoCaps&, unsigned count)>;

/// For a sink: offers video meta and, if it is asked for, a pool.
void proposePool(GstQuery* allocation, guint heldBuffers, const DmaBufLender& lender = nullptr);

} // namespace axv::gst
