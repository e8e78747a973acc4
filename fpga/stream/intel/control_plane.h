#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "fpga/base/aligned_bytes.h"
#include "fpga/base/bits.h"
#include "fpga/stream/bus_format.h"
#include "fpga/stream/raster.h"

namespace axv::intel {

/// Table 9: the top seven bits of the symbol that a full raster adds to every pixel.
enum ControlBit : uint8_t {
    kEndOfLine = 1,
    kStartOfFrame = 2,
    kBlankTiming = 4,
    kActive = 8,
    kHorizontal = 16,
    kVertical = 32,
    kSecondField = 64,
};

/// The control bits for a set of ClockedSignal, and back.
uint8_t controlOf(uint8_t signals, TimingMode mode);
uint8_t signalsOf(uint8_t control);

/// Reads and writes the control bits of pixels that lie side by side.
class ControlPlane {
public:
    explicit ControlPlane(const BusFormat& bus);

    size_t pixelBytes() const { return pixelBytes_; }

    uint8_t read(const uint8_t* pixel) const
    {
        return static_cast<uint8_t>(readBits(pixel, offset_, BusFormat::kControlBits));
    }
    void write(uint8_t* pixel, uint8_t control) const
    {
        writeBits(pixel, offset_, BusFormat::kControlBits, control);
    }

    /// Fills `target` with the pixels of `data`, whose control bits are zero, under `control`.
    /// Without data their colours are zero.
    void stamp(std::span<uint8_t> target, std::span<const uint8_t> data, uint8_t control);
    /// How many pixels in a row have the control bits of the first.
    size_t countAlike(std::span<const uint8_t> pixels);

private:
    /// Pixels with these control bits and no other, as many as are worked on at a time.
    const AlignedBytes& tileOf(uint8_t control);

    size_t pixelBytes_;
    size_t offset_;
    std::array<AlignedBytes, size_t{1} << BusFormat::kControlBits> tiles_; // Made on demand.
    AlignedBytes mask_;
};

} // namespace axv::intel
