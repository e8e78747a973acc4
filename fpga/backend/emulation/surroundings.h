#pragma once

#include "fpga/backend/emulation/emulated_fabric.h"
#include "fpga/design/chain.h"

// What an emulation tells the models of a chain, and its user of those models.

namespace axv {

/// The Bayer mosaic, such as "rggb", of the raw video that comes into a chain; empty if it is not
/// one. `video` is as it is at the DMA.
std::string_view mosaicOf(const Chain& chain, const StageVideo& video);

/// Gives each hop's model these `surroundings`, with the video that it has on either side.
void adaptModels(const Chain& chain, EmulatedFabric& fabric, const StageVideo& video,
                 ModelSurroundings surroundings);

/// Warns of each stand-in, so that no report can pass one off as the user's core.
void announceStandIns(const Chain& chain, Reporter& reporter);

} // namespace axv
