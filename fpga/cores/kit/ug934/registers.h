#pragma once

#include <array>

#include "fpga/cores/kit/register_table.h"

// UG934's standard registers (Table 3-2). A core's table takes those that it has, or registers of
// its own at the same offsets where it has other fields there.

namespace axv::ug934 {

constexpr RegisterField controlBit(std::string_view name, unsigned bit, std::string_view meaning)
{
    return {name, bit, bit, Access::ReadWrite, 0, meaning};
}

constexpr RegisterField eventBit(std::string_view name, unsigned bit, std::string_view meaning)
{
    return {name, bit, bit, Access::WriteOneToClear, 0, meaning};
}

/// IRQ_ENABLE's fields, which mirror those of STATUS.
template <size_t N>
constexpr std::array<RegisterField, N> enablesFor(std::array<RegisterField, N> status)
{
    for (RegisterField& field : status)
        field.access = Access::ReadWrite;
    return status;
}

inline constexpr RegisterField kSwEnable = controlBit("SW_ENABLE", 0, "enabled");
inline constexpr RegisterField kRegUpdate =
    controlBit("REG_UPDATE", 1, "takes new settings at the next frame");
inline constexpr RegisterField kBypass = controlBit("BYPASS", 4, "bypassed");
inline constexpr RegisterField kTestPattern =
    controlBit("TEST_PATTERN", 5, "sends the built-in test pattern");
inline constexpr RegisterField kFrameSyncReset =
    controlBit("FRAME_SYNC_RESET", 30, "resets at the end of the frame");
inline constexpr RegisterField kSwReset = controlBit("SW_RESET", 31, "held in reset");
inline constexpr std::array kControlFields{kSwEnable,    kRegUpdate,      kBypass,
                                           kTestPattern, kFrameSyncReset, kSwReset};
inline constexpr Register kControl{"CONTROL", 0x00, kControlFields};

inline constexpr RegisterField kProcStarted = eventBit("PROC_STARTED", 0, "frame started");
inline constexpr RegisterField kEof = eventBit("EOF", 1, "frame complete");
inline constexpr RegisterField kSlaveError = eventBit("SLAVE_ERROR", 16, "framing error");
inline constexpr std::array kStatusFields{kProcStarted, kEof, kSlaveError};
inline constexpr Register kStatus{"STATUS", 0x04, kStatusFields};

inline constexpr RegisterField kEolEarly = eventBit("SLAVE_EOL_EARLY", 0, "early end of line");
inline constexpr RegisterField kEolLate = eventBit("SLAVE_EOL_LATE", 1, "late end of line");
inline constexpr RegisterField kSofEarly = eventBit("SLAVE_SOF_EARLY", 2, "early start of frame");
inline constexpr RegisterField kSofLate = eventBit("SLAVE_SOF_LATE", 3, "late start of frame");
inline constexpr std::array kErrorFields{kEolEarly, kEolLate, kSofEarly, kSofLate};
inline constexpr Register kError{"ERROR", 0x08, kErrorFields};

inline constexpr std::array kIrqEnableFields = enablesFor(kStatusFields);
inline constexpr Register kIrqEnable{"IRQ_ENABLE", 0x0c, kIrqEnableFields};

inline constexpr RegisterField kVersionMinor{"VERSION_MINOR", 23, 16};
inline constexpr RegisterField kVersionMajor{"VERSION_MAJOR", 31, 24};
inline constexpr std::array kVersionFields{
    RegisterField{"REVISION_NUMBER", 7, 0}, RegisterField{"PATCH_ID", 11, 8},
    RegisterField{"VERSION_REVISION", 15, 12}, kVersionMinor, kVersionMajor};
inline constexpr Register kVersion{"VERSION", 0x10, kVersionFields};

inline constexpr std::array kFrameCountFields{RegisterField{"FRAMES", 31, 0}};
inline constexpr std::array kLineCountFields{RegisterField{"LINES", 31, 0}};
inline constexpr std::array kPixelCountFields{RegisterField{"PIXELS", 31, 0}};
inline constexpr Register kSysdebug0{"SYSDEBUG0", 0x14, kFrameCountFields};
inline constexpr Register kSysdebug1{"SYSDEBUG1", 0x18, kLineCountFields};
inline constexpr Register kSysdebug2{"SYSDEBUG2", 0x1c, kPixelCountFields};

} // namespace axv::ug934
