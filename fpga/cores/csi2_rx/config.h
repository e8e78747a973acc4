#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "fpga/cores/csi2_rx/registers.h"
#include "fpga/stream/bus_format.h"
#include "fpga/stream/fault.h"

namespace axv::csi2_rx {

/// One of CSI-2's data types.
struct DataType {
    std::string_view name; // As Vivado has it.
    uint32_t code;
    StreamFormat format;
    unsigned componentBits;

    unsigned pixelBits() const { return componentBits * componentCount(format); }
};

inline constexpr std::array<DataType, 10> kDataTypes{{
    {"YUV422_8bit", 0x1e, StreamFormat::Yuv422, 8},
    {"YUV422_10bit", 0x1f, StreamFormat::Yuv422, 10},
    {"RGB888", 0x24, StreamFormat::Rgb, 8},
    {"RAW6", 0x28, StreamFormat::Mono, 6},
    {"RAW7", 0x29, StreamFormat::Mono, 7},
    {"RAW8", 0x2a, StreamFormat::Mono, 8},
    {"RAW10", 0x2b, StreamFormat::Mono, 10},
    {"RAW12", 0x2c, StreamFormat::Mono, 12},
    {"RAW14", 0x2d, StreamFormat::Mono, 14},
    {"RAW16", 0x2e, StreamFormat::Mono, 16},
}};

/// Each is null if there is none.
inline const DataType* dataTypeOf(uint32_t code)
{
    const auto* type = std::ranges::find(kDataTypes, code, &DataType::code);
    return type != kDataTypes.end() ? type : nullptr;
}
inline const DataType* dataTypeOf(const BusFormat& bus)
{
    const auto* type = std::ranges::find_if(kDataTypes, [&bus](const DataType& each) {
        return each.format == bus.format && each.componentBits == bus.componentWidth;
    });
    return type != kDataTypes.end() ? type : nullptr;
}

/// A bit of ISR that means damaged video.
struct LinkError {
    std::string_view name; // In the key `errors`.
    RegisterField bit;
    FaultKind kind;
    std::string_view advice;
};

inline constexpr std::string_view kCheckSignal =
    "Check the ribbon cable, and that the sensor's line rate is the one that the core was built "
    "for.";

inline constexpr std::array<LinkError, 8> kLinkErrors{{
    {"crc", kCrc, FaultKind::FrameCorrupted, kCheckSignal},
    {"ecc", kEcc, FaultKind::PacketMalformed, kCheckSignal},
    {"sot", kSotSync, FaultKind::PacketMalformed,
     "Check the sensor's line rate and lanes, and the D-PHY's HS settle time."},
    {"word-count", kWordCount, FaultKind::PacketMalformed, kCheckSignal},
    {"data-type", kDataType, FaultKind::PacketMalformed,
     "Set the sensor to the pixel format that the core was built for."},
    {"lanes", kLanes, FaultKind::PacketMalformed,
     "Check that no more lanes are active than the core was built with."},
    {"frame-sync", kFrameSync, FaultKind::PacketOrder,
     "Check that the sensor sends frame start and end packets, on virtual channel 0."},
    {"line-buffer", kBufferFull, FaultKind::Overflow,
     "Check that the cores after it are started, and that their clock keeps up with the sensor."},
}};

/// An error that the model is to have.
struct PlantedError {
    uint32_t mask;
    uint64_t frame; // Since the last reset.
};

struct Config {
    std::string name;
    bool hasRegisters = true;
    unsigned lanes = 0; // 0 if that is not stated.
    std::vector<PlantedError> errors;
};

} // namespace axv::csi2_rx
