#include "fpga/stream/intel/beat_padding.h"

#include <algorithm>

namespace axv::intel {

namespace {

size_t usedBytes(const BusFormat& bus)
{
    return size_t{bus.pixelBits()} / 8 * bus.pixelsPerClock;
}

std::span<const uint8_t> withPitch(std::span<const uint8_t> data, size_t from, size_t to,
                                   std::vector<uint8_t>& storage)
{
    if (from == to && data.size() % from == 0)
        return data;
    const size_t beats = ceilDiv(data.size(), from);
    if (from == to) {
        storage.assign(data.begin(), data.end());
        storage.resize(beats * to);
        return storage;
    }
    storage.assign(beats * to, 0);
    for (size_t beat = 0; beat < beats; ++beat)
        std::copy_n(&data[beat * from], std::min({from, to, data.size() - beat * from}),
                    &storage[beat * to]);
    return storage;
}

} // namespace

std::span<const uint8_t> asBeats(const BusFormat& bus, std::span<const uint8_t> pixels,
                                 std::vector<uint8_t>& storage)
{
    return withPitch(pixels, usedBytes(bus), bus.beatBytes(), storage);
}

std::span<const uint8_t> asPixels(const BusFormat& bus, std::span<const uint8_t> beats,
                                  std::vector<uint8_t>& storage)
{
    return withPitch(beats, bus.beatBytes(), usedBytes(bus), storage);
}

BusFormat onePixelWide(BusFormat bus)
{
    bus.pixelsPerClock = 1;
    bus.tdataWidth = bus.pixelBits();
    return bus;
}

} // namespace axv::intel
