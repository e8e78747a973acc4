#pragma once

#include <fmt/core.h>

#include "fpga/backend/v4l2/video_node.h"
#include "fpga/base/waiter.h"
#include "fpga/stream/fault.h"

namespace axv::v4l2 {

inline Fault curedStallFault(const VideoNode& node, uint64_t frame)
{
    return {.kind = FaultKind::DmaError,
            .frame = frame,
            .message = fmt::format("{} stopped, and went on as soon as it was restarted. Usually "
                                   "its DMA has halted on a bus error or on a line of the wrong "
                                   "length; `dmesg` has the status.",
                                   node.label())};
}

inline Fault damageFault(const VideoNode& node, uint64_t frame)
{
    return {.kind = FaultKind::DmaError,
            .frame = frame,
            .message =
                node.backend() == DmaEngine::Vdma
                    ? fmt::format(
                          "The VDMA of {} did not finish the frame. Usually it met a bus error, or "
                          "the video is smaller than the caps say; `dmesg` may have the status.",
                          node.label())
                    : fmt::format("The driver of {} says that the frame is damaged or incomplete.",
                                  node.label())};
}

inline Fault driverFailureFault(const VideoNode& node, uint64_t frame)
{
    return {.kind = FaultKind::DmaError,
            .frame = frame,
            .message = fmt::format("The driver of {} gave up on its stream, which is being "
                                   "restarted; `dmesg` may say why.",
                                   node.label())};
}

/// `blocked` if the node takes nothing, or `no-data` if it gives nothing.
inline Fault timeoutFault(FaultKind kind, const VideoNode& node, uint64_t frame, Timeout timeout,
                          std::string_view why)
{
    return {.kind = kind,
            .frame = frame,
            .message =
                fmt::format("{} {} no frame for {} ms. {}", node.label(),
                            kind == FaultKind::Blocked ? "took" : "gave",
                            std::chrono::round<std::chrono::milliseconds>(*timeout).count(), why)};
}

} // namespace axv::v4l2
