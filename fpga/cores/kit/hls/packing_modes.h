#pragma once

#include <array>
#include <optional>

#include "fpga/cores/kit/hls/pixel_core.h"
#include "fpga/cores/kit/line_model.h"

// The five ways in which PYNQ's cores put pixels of 24 bits into the 32-bit words of a DMA, or two
// at once into 64-bit words. "Narrow" is the side of the pixels, and "packed" that of the DMA.

namespace axv::hls {

enum class PackingMode : uint8_t { ThreeBytes, FourBytes, FirstByte, TwoBytes, HalfChroma };

inline constexpr std::array kModeField{setting("MODE", 31, 0, "bytes in memory")};
inline constexpr Register kPackingMode{"MODE", 0x10, kModeField};

std::string_view packingMeaning(const RegisterField& field, uint32_t value);

/// For the core that packs; the other has the sides exchanged. Empty if there is no such mode.
std::optional<LineSetup> packingSetup(uint32_t mode, unsigned pixelsPerClock);

/// What the two cores share.
class PackingCore : public Core {
public:
    /// Reads the key `mode`.
    PackingCore(Parameters& table, std::string_view title);

    Probe probe(RegisterBus& registers, unsigned channel) const override;
    std::string state(RegisterBus& registers, unsigned channel) const override;

protected:
    const std::optional<PackingMode>& statedMode() const { return mode_; }
    /// The mode that turns either bus into the other, with nothing moved or mistaken for something
    /// else. Throws if there is none, or the key says another.
    PackingMode modeBetween(const BusFormat& narrow, const BusFormat& packed) const;
    /// Sets the mode, and throws if it cannot take lines of that width.
    Argument modeArgument(const BusFormat& narrow, const BusFormat& packed, unsigned width) const;

private:
    std::string_view title_;
    std::optional<PackingMode> mode_;
};

} // namespace axv::hls
