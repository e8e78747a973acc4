#pragma once

#include <cstdint>

// The rig's own registers, through which the guest changes what no driver can.

namespace axv::rig {

/// Where the BIOS puts the proxy's BAR, which is too large to fit anywhere else.
inline constexpr uint32_t kBusAddress = 0xe000'0000;
inline constexpr uint32_t kBusBytes = 1U << 28;
/// Each core has one, in the order that design.cpp lists. The first is the rig's.
inline constexpr uint32_t kWindowBytes = 0x1'0000;

enum class Control : uint32_t {
    /// Written by rig_intc.c: the unmasked lines, and kInHandler.
    InterruptState = 0x0,
    /// Any write: the next access that a VDMA makes gets a slave error.
    PlantDmaError = 0x4,
    /// 0 cuts every stream on its way to a VDMA write channel; 1 joins them again.
    Signal = 0x8,
    /// Any write: as PlantDmaError, once a VDMA write channel has next finished a frame.
    PlantDmaErrorAfterFrame = 0xc,
    /// A Source, for the HDMI input and the camera of the look-alikes.
    LookAlikeSource = 0x10,
    /// Read: how often a core of theirs was touched in reset, or without its clock.
    RecklessAccesses = 0x14,
    /// Read: the levels of the GPIO that Linux drives.
    Resets = 0x18,
};

/// Bars have 64x48 pixels, and the larger 128x64. The display is the look-alike's own.
enum class Source : uint32_t { None, Bars, LargerBars, Display };

inline constexpr uint32_t kInHandler = 1U << 31;

} // namespace axv::rig
