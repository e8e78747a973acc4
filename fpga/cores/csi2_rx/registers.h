#pragma once

#include <array>

#include "fpga/cores/kit/register_table.h"

// The MIPI CSI-2 RX controller (PG232), as Xilinx's Linux and bare-metal drivers have it.

namespace axv::csi2_rx {

inline constexpr RegisterField kEnable = setting("CORE_ENABLE", 0, 0, "enabled", 1);
inline constexpr RegisterField kSoftReset = setting("SOFT_RESET", 1, 1, "in reset");
inline constexpr std::array kCcrFields{kEnable, kSoftReset};
inline constexpr Register kCcr{"CCR", 0x00, kCcrFields};

// Both start as the number of lanes that was built, less one.
inline constexpr RegisterField kActiveLanes{"ACTIVE_LANES",   1, 0,
                                            Access::ReadOnly, 0, "lanes in use, less one"};
inline constexpr RegisterField kMostLanes{"MAXIMUM_LANES",  4, 3,
                                          Access::ReadOnly, 0, "lanes built, less one"};
inline constexpr std::array kPcrFields{kActiveLanes, kMostLanes};
inline constexpr Register kPcr{"PCR", 0x04, kPcrFields};

inline constexpr RegisterField kResetting{"RESET_IN_PROGRESS", 0, 0,
                                          Access::ReadOnly,    0, "resetting or stopping"};
inline constexpr RegisterField kPackets{"PACKET_COUNT",   31, 16,
                                        Access::ReadOnly, 0,  "long packets"};
inline constexpr std::array kCsrFields{
    kResetting, RegisterField{"LINE_BUFFER_FULL", 1, 1, Access::ReadOnly, 0, "line buffer full"},
    RegisterField{"SHORT_FIFO_NOT_EMPTY", 2, 2, Access::ReadOnly, 0, "short packets waiting"},
    RegisterField{"SHORT_FIFO_FULL", 3, 3, Access::ReadOnly, 0, "short packet FIFO full"},
    kPackets};
inline constexpr Register kCsr{"CSR", 0x10, kCsrFields};

inline constexpr RegisterField kGlobalEnable = setting("ENABLE", 0, 0, "interrupts enabled");
inline constexpr Register kGier{"GIER", 0x20, {&kGlobalEnable, 1}};

constexpr RegisterField event(std::string_view name, unsigned bit, std::string_view meaning)
{
    return {name, bit, bit, Access::WriteOneToClear, 0, meaning};
}

inline constexpr RegisterField kFrameLevel = event("VC0_FRAME_LEVEL", 0, "frame with errors");
inline constexpr RegisterField kFrameSync =
    event("VC0_FRAME_SYNC", 1, "unpaired frame start or end");
inline constexpr RegisterField kDataType = event("UNSUPPORTED_DATA_TYPE", 8, "unknown data type");
inline constexpr RegisterField kCrc = event("CRC", 9, "CRC error");
inline constexpr RegisterField kEccCorrected = event("ECC_1_BIT", 10, "corrected header error");
inline constexpr RegisterField kEcc = event("ECC_2_BIT", 11, "uncorrectable header error");
inline constexpr RegisterField kSotSync = event("SOT_SYNC", 12, "lost start of transmission");
inline constexpr RegisterField kSot = event("SOT", 13, "damaged start of transmission");
inline constexpr RegisterField kBufferFull = event("LINE_BUFFER_FULL", 18, "line buffer full");
inline constexpr RegisterField kLanes = event("INCORRECT_LANES", 21, "wrong number of lanes");
inline constexpr RegisterField kWordCount =
    event("WORD_COUNT", 22, "packet shorter than its header");
inline constexpr RegisterField kFrameReceived = event("FRAME_RECEIVED", 31, "frame received");
inline constexpr std::array kIsrFields{
    kFrameLevel,
    kFrameSync,
    RegisterField{"VC1_TO_3", 7, 2, Access::WriteOneToClear, 0, "frame errors of other channels"},
    kDataType,
    kCrc,
    kEccCorrected,
    kEcc,
    kSotSync,
    kSot,
    event("STOP_STATE", 17, "lanes in stop state"),
    kBufferFull,
    event("SHORT_FIFO_NOT_EMPTY", 19, "short packets waiting"),
    event("SHORT_FIFO_FULL", 20, "short packet FIFO full"),
    kLanes,
    kWordCount,
    event("VCX_FRAME", 30, "frame error of an extended channel"),
    kFrameReceived};
inline constexpr Register kIsr{"ISR", 0x24, kIsrFields};

inline constexpr std::array kIerFields{setting("ENABLES", 31, 0, "a bit for each of ISR")};
inline constexpr Register kIer{"IER", 0x28, kIerFields};

inline constexpr RegisterField kBytes{"BYTE_COUNT", 15, 0, Access::ReadOnly, 0, "bytes in a line"};
inline constexpr RegisterField kLines{"LINE_COUNT", 31, 16, Access::ReadOnly, 0, "lines so far"};
inline constexpr std::array kInfo1Fields{kBytes, kLines};
inline constexpr Register kInfo1{"VC0_INFO1", 0x60, kInfo1Fields};
inline constexpr RegisterField kTypeCode{"DATA_TYPE", 5, 0, Access::ReadOnly, 0, "data type"};
inline constexpr Register kInfo2{"VC0_INFO2", 0x64, {&kTypeCode, 1}};

inline constexpr std::array kRegisters{kCcr, kPcr, kCsr, kGier, kIsr, kIer, kInfo1, kInfo2};
static_assert(isWellFormed(kRegisters));

} // namespace axv::csi2_rx
