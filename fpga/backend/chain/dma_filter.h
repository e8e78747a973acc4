#pragma once

#include "fpga/backend/chain/dma_sink.h"
#include "fpga/backend/chain/dma_source.h"
#include "fpga/frames/frame_filter.h"

namespace axv {

/// Frames through the user's cores, from one DMA channel to another.
FrameFilter openDmaFilter(OutputSide input, const OutputOptions& inputOptions, CaptureSide output,
                          const CaptureOptions& outputOptions, const FilterServices& services);

} // namespace axv
