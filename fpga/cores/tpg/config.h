#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "fpga/stream/bus_format.h"

namespace axv {

/// What synthesis fixed.
struct TpgConfig {
    /// The first parameter that the core's version rules out.
    struct Problem {
        std::string parameter; // Such as "version" or "max-width".
        std::string message;
    };

    unsigned version = 6; // 4 to 8.
    /// Of the output, and of the input if there is one.
    BusFormat bus{.order = {Slot::G, Slot::B, Slot::R}};
    bool hasInput = false;
    unsigned maxWidth = 7680;
    unsigned maxHeight = 7680;
    uint64_t clockHz = 150'000'000; // Only the model uses it.
    /// The groups of patterns that versions 7 and 8 may be built without.
    bool hasSolidColors = true;
    bool hasRamps = true;
    bool hasColorBars = true;
    bool hasZonePlate = true;
    bool hasForeground = true;

    /// Neither the model nor the driver insists on it, so emulated buses may be of any kind.
    std::optional<Problem> check() const;
    /// The part of check() that they do insist on. Throws.
    void requireUsable() const;

    /// Versions 7 and 8 are a different core, made with high-level synthesis.
    bool isHls() const { return version >= 7; }
    /// Whether such a core can have `word` at the offset of UG934's version register.
    bool mayHaveVersionWord(uint32_t word) const;
    unsigned minSide() const { return isHls() ? 64 : 32; }
    /// The bus when the core sends `family`. Empty if it cannot: only the HLS core changes family,
    /// and only to one that fits its TDATA.
    std::optional<BusFormat> busFor(ColorFamily family) const;
};

} // namespace axv
