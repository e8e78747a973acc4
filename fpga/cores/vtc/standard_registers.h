#pragma once

#include <array>

#include "fpga/cores/vtc/timing_registers.h"

// UG934's Tables 3-2 and 3-3 in full, for cores that we have no table of: with the optional
// inputs, and with timing fields of 16 bits.

namespace axv::vtc::standard {

using ug934::eventBit;

inline constexpr std::array kStatusFields{
    ug934::kProcStarted,
    ug934::kEof,
    RegisterField{"CORE_SPECIFIC", 15, 2, Access::WriteOneToClear, 0, "see the core's datasheet"},
    ug934::kSlaveError,
    eventBit("SLAVE1_ERROR", 17, "framing error on input 1"),
    eventBit("SLAVE2_ERROR", 18, "framing error on input 2"),
    eventBit("SLAVE3_ERROR", 19, "framing error on input 3"),
};
inline constexpr std::array kIrqEnableFields = ug934::enablesFor(kStatusFields);
inline constexpr std::array kErrorFields{
    ug934::kEolEarly,
    ug934::kEolLate,
    ug934::kSofEarly,
    ug934::kSofLate,
    eventBit("SLAVE1_EOL_EARLY", 4, "early end of line on input 1"),
    eventBit("SLAVE1_EOL_LATE", 5, "late end of line on input 1"),
    eventBit("SLAVE1_SOF_EARLY", 6, "early start of frame on input 1"),
    eventBit("SLAVE1_SOF_LATE", 7, "late start of frame on input 1"),
};

template <const auto& Fields>
inline constexpr auto kWidened = [] {
    auto fields = Fields;
    for (RegisterField& field : fields)
        field.high = field.low + 15;
    return fields;
}();

constexpr Register with(const Register& reg, std::span<const RegisterField> fields)
{
    return {reg.name, reg.offset, fields};
}

inline constexpr std::array kRegisters{
    ug934::kControl,
    with(ug934::kStatus, kStatusFields),
    with(ug934::kError, kErrorFields),
    with(ug934::kIrqEnable, kIrqEnableFields),
    ug934::kVersion,
    ug934::kSysdebug0,
    ug934::kSysdebug1,
    ug934::kSysdebug2,
    with(vtc::kActiveSize, kWidened<vtc::kActiveSizeFields>),
    vtc::kTimingStatus,
    vtc::kEncoding,
    with(vtc::kPolarity, std::span(vtc::kPolarityFields).first(4)),
    with(vtc::kHsize, kWidened<vtc::kHsizeFields>),
    with(vtc::kVsize, kWidened<vtc::kVsizeFields>),
    with(vtc::kHsyncEdges, kWidened<vtc::kEdgeFields>),
    with(vtc::kF0VblankH, kWidened<vtc::kEdgeFields>),
    with(vtc::kF0VsyncV, kWidened<vtc::kEdgeFields>),
    with(vtc::kF0VsyncH, kWidened<vtc::kEdgeFields>),
    with(vtc::kF1VblankH, kWidened<vtc::kEdgeFields>),
    with(vtc::kF1VsyncV, kWidened<vtc::kEdgeFields>),
    with(vtc::kF1VsyncH, kWidened<vtc::kEdgeFields>),
};
static_assert(isWellFormed(kRegisters));

} // namespace axv::vtc::standard
