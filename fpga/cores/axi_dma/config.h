#pragma once

#include <array>
#include <cstdint>

#include "fpga/base/arithmetic.h"
#include "fpga/cores/kit/dma_channel.h"
#include "fpga/stream/bus_format.h"

namespace axv::axi_dma {

enum Direction : uint8_t { Read, Write }; // MM2S, S2MM

struct ChannelConfig {
    bool present = false;
    unsigned memoryWidth = 32;
    bool realignment = false;
    /// The stream into a write channel has TLAST on each line.
    bool hasLinePackets = false;
    WhenHalted whenHalted = WhenHalted::Stalls;
    BusFormat bus;
    uint64_t clockHz = 0;

    unsigned beatBytes() const { return ceilDiv(bus.wireWidth(), 8); }
    /// Of which addresses must be multiples.
    unsigned alignment() const { return realignment ? 1 : memoryWidth / 8; }
};

/// What synthesis fixed. The defaults are Vivado's, but for `descriptors`.
struct Config {
    bool descriptors = false;
    unsigned lengthWidth = 14;
    unsigned addressWidth = 32;
    std::array<ChannelConfig, 2> channels;

    uint32_t longestTransfer() const { return lowBits(lengthWidth); }
};

} // namespace axv::axi_dma
