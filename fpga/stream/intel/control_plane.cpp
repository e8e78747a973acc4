#include "fpga/stream/intel/control_plane.h"

#include <algorithm>
#include <cstring>

#include "fpga/stream/intel/tile_kernels.h"

namespace axv::intel {

namespace {

constexpr size_t kTilePixels = 4 * kTileMultiple;

uint8_t bitsIf(unsigned condition, uint8_t bits)
{
    return condition != 0 ? bits : uint8_t{0};
}

} // namespace

uint8_t controlOf(uint8_t signals, TimingMode mode)
{
    const bool blank = mode == TimingMode::Blank;
    return bitsIf(blank, kBlankTiming) | bitsIf(signals & kDataEnable, kActive) |
           bitsIf(signals & (blank ? kHblank : kHsync), kHorizontal) |
           bitsIf(signals & (blank ? kVblank : kVsync), kVertical) |
           bitsIf(signals & kFieldId, kSecondField);
}

uint8_t signalsOf(uint8_t control)
{
    const bool blank = (control & kBlankTiming) != 0;
    return bitsIf(control & kActive, kDataEnable) |
           bitsIf(control & kHorizontal, blank ? kHblank : kHsync) |
           bitsIf(control & kVertical, blank ? kVblank : kVsync) |
           bitsIf(control & kSecondField, kFieldId);
}

// Inferred: the padding that makes a pixel whole bytes lies above its control symbol.
ControlPlane::ControlPlane(const BusFormat& bus)
    : pixelBytes_(bus.pixelBits() / 8),
      offset_((bus.order.size() + 1) * bus.componentWidth - BusFormat::kControlBits),
      mask_(tileOf(static_cast<uint8_t>(lowBits(BusFormat::kControlBits))))
{
}

const AlignedBytes& ControlPlane::tileOf(uint8_t control)
{
    AlignedBytes& tile = tiles_[control];
    if (tile.empty()) {
        tile.resize(kTilePixels * pixelBytes_);
        for (size_t at = 0; at < tile.size(); at += pixelBytes_)
            write(&tile[at], control);
    }
    return tile;
}

void ControlPlane::stamp(std::span<uint8_t> target, std::span<const uint8_t> data, uint8_t control)
{
    const AlignedBytes& tile = tileOf(control);
    if (!data.empty())
        return mergeTile(target, data.data(), tile);
    for (size_t at = 0; at < target.size(); at += tile.size())
        std::memcpy(&target[at], tile.data(), std::min(tile.size(), target.size() - at));
}

size_t ControlPlane::countAlike(std::span<const uint8_t> pixels)
{
    return matchTile(pixels, tileOf(read(pixels.data())), mask_.data()) / pixelBytes_;
}

} // namespace axv::intel
