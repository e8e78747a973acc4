#include "fpga/stream/intel/control_plane.h"

#include <algorithm>
#include <cstring>

namespace axv::intel {

namespace {

constexpr size_t kStampPixels = 256;
constexpr size_t kScanPixels = 64;

uint8_t bitsIf(unsigned condition, uint8_t bits)
{
    return condition != 0 ? bits : uint8_t{0};
}

// These two loops are plain enough for the compiler to vectorise on every target.

void merge(uint8_t* __restrict target, const uint8_t* left, const uint8_t* right, size_t bytes)
{
    for (size_t i = 0; i < bytes; ++i)
        target[i] = left[i] | right[i];
}

bool differ(const uint8_t* left, const uint8_t* right, const uint8_t* mask, size_t bytes)
{
    uint8_t difference = 0;
    for (size_t i = 0; i < bytes; ++i)
        difference |= (left[i] ^ right[i]) & mask[i];
    return difference != 0;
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
      mask_(blockOf(static_cast<uint8_t>(lowBits(BusFormat::kControlBits)), kScanPixels))
{
}

std::vector<uint8_t> ControlPlane::blockOf(uint8_t control, size_t pixels) const
{
    std::vector<uint8_t> block(pixels * pixelBytes_);
    for (size_t at = 0; at < block.size(); at += pixelBytes_)
        write(&block[at], control);
    return block;
}

void ControlPlane::stamp(std::span<uint8_t> target, std::span<const uint8_t> data, uint8_t control)
{
    std::vector<uint8_t>& block = blocks_[control];
    if (block.empty())
        block = blockOf(control, kStampPixels);
    for (size_t at = 0; at < target.size(); at += block.size()) {
        const size_t bytes = std::min(block.size(), target.size() - at);
        if (data.empty())
            std::memcpy(&target[at], block.data(), bytes);
        else
            merge(&target[at], &data[at], block.data(), bytes);
    }
}

size_t ControlPlane::countAlike(std::span<const uint8_t> pixels) const
{
    const size_t count = pixels.size() / pixelBytes_;
    size_t alike = 1;
    // Compares each pixel with the one before it, in ever smaller steps towards the change.
    for (const size_t step : {kScanPixels, size_t{8}, size_t{1}}) {
        while (alike + step <= count) {
            const uint8_t* next = &pixels[alike * pixelBytes_];
            if (differ(next, next - pixelBytes_, mask_.data(), step * pixelBytes_))
                break;
            alike += step;
        }
    }
    return alike;
}

} // namespace axv::intel
