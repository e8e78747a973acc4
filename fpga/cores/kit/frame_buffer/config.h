#pragma once

#include <string_view>
#include <vector>

#include "fpga/cores/kit/parameters.h"
#include "fpga/cores/kit/vivado_module.h"
#include "fpga/stream/bus_format.h"

// The vendor's two frame buffer cores, the reader and the writer, are built and programmed alike.

namespace axv::frame_buffer {

/// What synthesis fixed.
struct Config {
    struct Format {
        uint32_t code;
        const PixelFormat* pixels;
    };

    BusFormat bus;
    /// Those that were built, and can hold the bus's colour family, the deepest first.
    std::vector<Format> formats;
    unsigned maxWidth = 3840;
    unsigned maxHeight = 2160;
    unsigned addressWidth = 32;
    bool hasFlush = true; // From version 2.1 on.

    /// Of which addresses and the stride must be multiples.
    unsigned alignment() const { return 8 * bus.pixelsPerClock; }
};

/// All but the bus, and with the formats of every family.
Config readConfig(Parameters& table);
/// Sets the keys that readConfig() takes, and the stream's.
bool fromVivado(const VivadoModule& module, Parameters& table);
/// Vivado's name for a value of FORMAT; empty if it has none.
std::string_view formatName(uint32_t code);

} // namespace axv::frame_buffer
