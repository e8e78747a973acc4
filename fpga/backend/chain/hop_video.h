#pragma once

#include "fpga/design/chain.h"

namespace axv {

/// `video` as it is on another bus of its chain, which may carry another colour family.
VideoFormat videoOn(const BusFormat& bus, const VideoFormat& video);

/// What a run asks of one of a chain's channels. `video.format` is as it is at the DMA. If
/// `video.input` has another size, the chain takes that, and one of its cores must change it.
StageVideo videoAt(const Chain& chain, Endpoint channel, const StageVideo& video);

} // namespace axv
