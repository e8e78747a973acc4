#include "fpga/stream/avalon/control_packet.h"

#include <algorithm>
#include <array>
#include <bit>

#include "fpga/base/bits.h"

namespace axv::avalon {

namespace {

// The last nibble.
constexpr unsigned kInterlaced = 8;
constexpr unsigned kIsF1 = 4;
constexpr unsigned kUnpaired = 2;
constexpr unsigned kF0First = 1;

constexpr std::array kLikelySymbolBits{8U, 10U, 12U, 16U, 14U, 6U, 4U, 5U, 7U, 9U, 11U, 13U, 15U};

size_t nibbleOffset(Symbols symbols, size_t beatBytes, unsigned nibble)
{
    return nibble / symbols.count * beatBytes * 8 + size_t{nibble % symbols.count} * symbols.bits;
}

/// If `strictly`, no bit may be set outside the nibbles.
std::optional<Control> readAs(Symbols symbols, std::span<const uint8_t> beats, size_t beatBytes,
                              bool strictly)
{
    if (symbols.bits < 4 || symbols.count == 0 ||
        beats.size() < ceilDiv(kControlNibbles, symbols.count) * beatBytes)
        return std::nullopt;
    uint64_t value = 0;
    for (unsigned nibble = 0; nibble < kControlNibbles; ++nibble)
        value = value << 4 | readBits(beats.data(), nibbleOffset(symbols, beatBytes, nibble), 4);
    int ones = 0;
    for (const uint8_t byte : beats)
        ones += std::popcount(byte);

    Control control{.width = static_cast<unsigned>(value >> 20),
                    .lines = static_cast<unsigned>(value >> 4 & 0xffff),
                    .symbols = symbols};
    if (control.width == 0 || control.lines == 0 || (strictly && ones != std::popcount(value)))
        return std::nullopt;
    if ((value & kInterlaced) != 0) {
        control.field = (value & kIsF1) != 0 ? Field::Bottom : Field::Top;
        if ((value & kUnpaired) == 0)
            control.firstField = (value & kF0First) != 0 ? Field::Top : Field::Bottom;
    }
    return control;
}

} // namespace

std::optional<Symbols> symbolsOf(const BusSettings& bus)
{
    unsigned bits = bus.componentWidth;
    auto slots = static_cast<unsigned>(bus.componentOrder.size());
    if (!bus.pixelLayout.empty()) {
        const PixelLayout layout = parsePixelLayout(bus.pixelLayout);
        const auto& widths = layout.widths;
        const bool alike = std::ranges::adjacent_find(widths, std::not_equal_to()) == widths.end();
        bits = std::min(alike ? widths[0] : layout.bits(), bus.tdataWidth);
        slots = alike ? static_cast<unsigned>(widths.size()) : 1;
    }
    if (bits == 0)
        return std::nullopt;
    const unsigned used = (slots != 0 ? slots : componentCount(bus.format)) * bus.pixelsPerClock;
    const unsigned most = bus.tdataWidth / bits;
    return Symbols{bits, used != 0 ? std::min(used, most) : most};
}

void writeControl(const Control& control, size_t beatBytes, std::vector<uint8_t>& beats)
{
    unsigned scan = kUnpaired;
    if (control.field)
        scan = kInterlaced | (control.field == Field::Bottom ? kIsF1 : 0) |
               (control.firstField == Field::Bottom ? 0 : kF0First);
    const uint64_t value = uint64_t{control.width} << 20 | control.lines << 4 | scan;

    beats.assign((1 + ceilDiv(kControlNibbles, control.symbols.count)) * beatBytes, 0);
    beats[0] = kControlPacket;
    for (unsigned nibble = 0; nibble < kControlNibbles; ++nibble)
        writeBits(&beats[beatBytes], nibbleOffset(control.symbols, beatBytes, nibble), 4,
                  static_cast<uint32_t>(value >> 4 * (kControlNibbles - 1 - nibble) & 15));
}

std::optional<Control> readControl(std::span<const uint8_t> beats, const BusSettings& bus)
{
    const size_t beatBytes = ceilDiv(bus.tdataWidth, 8);
    if (const auto symbols = symbolsOf(bus))
        return readAs(*symbols, beats, beatBytes, false);

    for (const bool strictly : {true, false}) {
        // Symbols that fill the beat come first, and then those that leave padding.
        for (const bool padded : {false, true}) {
            for (const unsigned bits : kLikelySymbolBits) {
                const Symbols symbols{bits, bus.tdataWidth / bits};
                if (symbols.count == 0 || (bus.tdataWidth % bits != 0) != padded ||
                    beats.size() != ceilDiv(kControlNibbles, symbols.count) * beatBytes)
                    continue;
                if (const auto control = readAs(symbols, beats, beatBytes, strictly))
                    return control;
            }
        }
    }
    return std::nullopt;
}

} // namespace axv::avalon
