#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include <xf86drmMode.h>

#include "fpga/video/modes.h"
#include "fpga/video/pixel_format.h"

// Our pixel formats and timings, in DRM's terms.

namespace axv::kms {

/// A memory format, and a DRM format that shows those bytes.
struct ScanFormat {
    const PixelFormat* pixels = nullptr;
    uint32_t fourcc = 0;
};

/// How a plane with the formats `offered` shows `pixels`: as they are, or else after a repacking
/// that loses nothing but alpha. Empty if it cannot.
std::optional<ScanFormat> scanFormatFor(const PixelFormat& pixels,
                                        std::span<const uint32_t> offered);

/// What one framebuffer holds of interlaced video, and so what a mode's vertical values count.
enum class Interlacing : uint8_t { Frames, Fields };

/// Throws if a value does not fit.
drmModeModeInfo toDrmMode(const Mode& mode, Interlacing interlacing);

/// The same for a connector of linux-xlnx, whose framebuffers hold one field. A bare timing
/// controller counts all lines in that field, but the SDI and HDMI transmitters only the active
/// ones. The connector's `listed` modes tell which it is, or else its `connectorType`.
drmModeModeInfo toXlnxMode(const Mode& mode, std::span<const drmModeModeInfo> listed,
                           uint32_t connectorType);

} // namespace axv::kms
