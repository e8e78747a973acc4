#pragma once

#include <array>

#include "fpga/cores/kit/hls/registers.h"

// The registers of Video Frame Buffer Write.

namespace axv::frmbuf_wr {

inline constexpr RegisterField kFlush = setting("FLUSH", 5, 5, "told to finish its bursts");
inline constexpr RegisterField kFlushDone{"FLUSH_DONE", 6, 6, Access::ReadOnly, 0, "flushed"};
inline constexpr std::array kControlFields{hls::kApStart,    hls::kApDone, hls::kApIdle,
                                           hls::kApReady,    kFlush,       kFlushDone,
                                           hls::kAutoRestart};
inline constexpr Register kControl{hls::kApCtrl.name, hls::kApCtrl.offset, kControlFields};

inline constexpr RegisterField kFormatCode = setting("FORMAT", 15, 0, "memory format");
inline constexpr RegisterField kFieldNumber{"FIELD", 0, 0, Access::ReadOnly, 0, "second field"};

inline constexpr Register kWidth{"WIDTH", 0x10, hls::kHalfWord};
inline constexpr Register kHeight{"HEIGHT", 0x18, hls::kHalfWord};
inline constexpr Register kStride{"STRIDE", 0x20, hls::kHalfWord};
inline constexpr Register kFormat{"FORMAT", 0x28, {&kFormatCode, 1}};
inline constexpr Register kFieldId{"FIELD_ID", 0x48, {&kFieldNumber, 1}};

struct AddressRegisters {
    Register low;
    Register high;
};

inline constexpr std::array kPlanes{
    AddressRegisters{{"PLANE1", 0x30, hls::kWord}, {"PLANE1_HIGH", 0x34, hls::kWord}},
    AddressRegisters{{"PLANE2", 0x3c, hls::kWord}, {"PLANE2_HIGH", 0x40, hls::kWord}},
    AddressRegisters{{"PLANE3", 0x54, hls::kWord}, {"PLANE3_HIGH", 0x58, hls::kWord}},
};

inline constexpr std::array kRegisters{
    kControl,       hls::kGie,       hls::kIer, hls::kIsr,      kWidth,
    kHeight,        kStride,         kFormat,   kPlanes[0].low, kPlanes[0].high,
    kPlanes[1].low, kPlanes[1].high, kFieldId,  kPlanes[2].low, kPlanes[2].high,
};
static_assert(isWellFormed(kRegisters));

} // namespace axv::frmbuf_wr
