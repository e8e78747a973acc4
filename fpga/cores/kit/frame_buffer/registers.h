#pragma once

#include <array>
#include <string_view>

#include "fpga/cores/kit/hls/registers.h"

namespace axv::frame_buffer {

/// Only a reset clears it.
inline constexpr RegisterField kFlush = setting("FLUSH", 5, 5, "told to finish its bursts");
inline constexpr RegisterField kFlushDone{"FLUSH_DONE", 6, 6, Access::ReadOnly, 0, "flushed"};
inline constexpr std::array kControlFields{hls::kApStart,    hls::kApDone, hls::kApIdle,
                                           hls::kApReady,    kFlush,       kFlushDone,
                                           hls::kAutoRestart};
inline constexpr Register kControl{hls::kApCtrl.name, hls::kApCtrl.offset, kControlFields};

inline constexpr RegisterField kFormatCode = setting("FORMAT", 15, 0, "memory format");

inline constexpr Register kWidth{"WIDTH", 0x10, hls::kHalfWord};
inline constexpr Register kHeight{"HEIGHT", 0x18, hls::kHalfWord};
inline constexpr Register kStride{"STRIDE", 0x20, hls::kHalfWord};
inline constexpr Register kFormat{"FORMAT", 0x28, {&kFormatCode, 1}};

struct AddressRegisters {
    Register low;
    Register high;
};

/// The registers of one of the two cores, which differ in their field and their third plane.
struct Variant {
    constexpr Variant(std::string_view itsTitle, const RegisterField& field, uint32_t thirdPlane)
        : title(itsTitle),
          planes{
              {{{"PLANE1", 0x30, hls::kWord}, {"PLANE1_HIGH", 0x34, hls::kWord}},
               {{"PLANE2", 0x3c, hls::kWord}, {"PLANE2_HIGH", 0x40, hls::kWord}},
               {{"PLANE3", thirdPlane, hls::kWord}, {"PLANE3_HIGH", thirdPlane + 4, hls::kWord}}}},
          registers{kControl,
                    hls::kGie,
                    hls::kIer,
                    hls::kIsr,
                    kWidth,
                    kHeight,
                    kStride,
                    kFormat,
                    planes[0].low,
                    planes[0].high,
                    planes[1].low,
                    planes[1].high,
                    Register{"FIELD_ID", 0x48, {&field, 1}},
                    planes[2].low,
                    planes[2].high}
    {
    }

    std::string_view title;
    std::array<AddressRegisters, 3> planes;
    std::array<Register, 15> registers;
};

} // namespace axv::frame_buffer
