#pragma once

#include <string>

#include "fpga/stream/raster.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {

/// Eight-bit mono, with a size and scan only if `timing` is given.
Describe monoDescription(Protocol protocol, const VideoTiming* timing = nullptr);

/// Mono rasters, a clock a run, less `skip` clocks at the start and `cut` at the end. The pixels of
/// a row are all one letter: 'a' in the first row, 'b' in the next, and so on through the frames.
void addRasters(RecordedStream& stream, const Raster& raster, unsigned frames, size_t skip = 0,
                size_t cut = 0);

/// A mono stream as text. A Run or active ClockedRun is its bytes ('.' for zero) after '^' for SOF,
/// and then ' ' for EOL or a row's end. FrameEnd is '|', a labelled field "T:" or "B:", a
/// description "[WxH]" or "[WxHi]", a fault "(kind@frame:line)" and a gap '~'.
std::string textOf(const RecordedStream& stream);

} // namespace axv::test
