#pragma once

#include "fpga/backend/chain/dma_sink.h"
#include "fpga/backend/chain/dma_source.h"
#include "fpga/frames/settings.h"

// What the properties mean for a chain, on any fabric. Each throws if one contradicts the design,
// so an opener calls it before any core is touched.

namespace axv {

CaptureOptions captureOptionsOf(const Settings& settings, const Chain& chain, bool controlsPattern);
/// The properties describe the stream that leaves the DMA.
OutputOptions outputOptionsOf(const Settings& settings, const Chain& chain);
/// They describe the clocked video that leaves the chain.
OutputOptions displayOptionsOf(const Settings& settings, const Chain& chain);
/// They describe a filter's input. Its IP may change the bus, and the design says how. The scripts
/// belong to the output, whose chain has the cores between the two DMAs.
OutputOptions filterInputOptionsOf(const Settings& settings, const Chain& chain);
CaptureOptions filterOutputOptionsOf(const Settings& settings, const Chain& chain);

/// `frame-stores`, or the number that the DMA was built with.
unsigned frameStoresOf(const Settings& settings, const Chain& chain);

} // namespace axv
