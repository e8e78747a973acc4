#include "fpga/files/waveform/taps.h"

#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/video/repeated_bits.h"

namespace axv {

namespace {

/// With fewer bits than this, white would be grey unless they are repeated.
constexpr unsigned kFewestPlainBits = 4;

} // namespace

PixelTap::PixelTap(const WireGroup& group, Waveform& waveform)
{
    using enum WireRole;
    if (group.has(Red) && group.has(Green) && group.has(Blue)) {
        unsigned width = 8;
        for (const WireRole role : {Green, Blue, Red})
            width = std::max(width, taps_.emplace_back(group, role, waveform).bits());
        if (width > limits::kComponentBits)
            throw Error(ErrorKind::Data,
                        "{} has colours of {} bits, which is past the limit of {}.",
                        waveform.info().name, width, limits::kComponentBits);
        bus_ = {.format = StreamFormat::Rgb,
                .componentWidth = width,
                .tdataWidth = roundUp(3 * width, 8)};
        slotBits_ = width;
    } else {
        slotBits_ = taps_.emplace_back(group, group.clocked ? Data : Tdata, waveform).bits();
        if (const auto& slice = group[group.clocked ? Data : Tdata])
            bus_.pixelLayout = layoutByName(waveform.info().wires[slice->wire], slice->bits);
        if (group.clocked && slotBits_ != 0 && slotBits_ < 8 && bus_.pixelLayout.empty())
            slotBits_ = 8;
        else
            inPlace_ = taps_[0].wholePlace();
        bus_.tdataWidth = slotBits_ != 0 ? slotBits_ : 8;
    }
    value_.resize(ceilDiv(bus_.tdataWidth, 64));
    unknown_.resize(value_.size());
}

void PixelTap::gather(const WireValues& values)
{
    unsigned top = 0;
    for (const Tap& tap : taps_) {
        const unsigned bottom = std::exchange(top, top + slotBits_);
        tap.copy(values, value_.data(), unknown_.data(), top - tap.bits());
        if (tap.bits() == 0 || tap.bits() == slotBits_ || tap.bits() >= kFewestPlainBits)
            continue;
        const uint64_t scaled =
            withBitsRepeated(static_cast<uint32_t>(tap.lowestWord(values)), tap.bits(), slotBits_);
        copyBits(value_.data(), bottom, &scaled, 0, slotBits_);
    }
}

} // namespace axv
