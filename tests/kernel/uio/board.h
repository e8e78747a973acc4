#pragma once

#include <string>
#include <string_view>

#include "fpga/backend/uio/uio.h"
#include "tests/conformance/watching.h"

// The machine `uio`, as its tests see it.

namespace axv::test {

inline const std::string kYuy2 = "video/x-raw,format=YUY2,width=64,height=48";
inline const std::string kRgb = "video/x-raw,format=RGB,width=64,height=48";
inline constexpr std::string_view kMode = R"(mode="0.1344 64 68 74 80 48 50 53 56 -hsync +vsync")";

/// Whether the guest was booted with that module, which the board then takes its memory from.
bool hasUDmaBuf();
/// The path of a board file, in which `from` has been replaced by `to`.
std::string boardFile(std::string_view from = {}, std::string_view to = {});
/// The properties for one DMA of that board: yuv, rgb, hls, loop, video, offload or planar.
std::string on(std::string_view core);

/// The survey's line for a core.
CoreState stateOf(std::string_view core);
uint32_t readRegister(const std::string& device, uint32_t offset);

/// Waits for such a fault, or for an error.
Observed awaitFault(Pipeline& pipeline, FaultKind kind);
/// Waits until a frame is `picture`.
Observed awaitPicture(Pipeline& pipeline, const Bytes& picture);

} // namespace axv::test
