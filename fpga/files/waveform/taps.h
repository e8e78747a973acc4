#pragma once

#include <optional>
#include <vector>

#include "fpga/files/waveform/waveform.h"
#include "fpga/stream/wires/handshake_judge.h"

namespace axv {

/// Reads one role of a group. One that the group lacks is low, or high if it `restsHigh`.
class Tap {
public:
    Tap(const WireGroup& group, WireRole role, Waveform& waveform, bool restsHigh = false)
        : flip_(restsHigh ? 1 : 0)
    {
        const auto& slice = group[role];
        if (!slice)
            return;
        place_ = waveform.watch(slice->wire);
        firstBit_ = slice->firstBit;
        bits_ = slice->bits;
        flip_ = slice->inverted ? 1 : 0;
        isWhole_ = bits_ == waveform.info().wires[slice->wire].width;
    }

    /// 0 if the group lacks it.
    unsigned bits() const { return bits_; }
    /// Empty if it is only some bits of a wire.
    std::optional<WirePlace> wholePlace() const
    {
        return isWhole_ ? std::optional(place_) : std::nullopt;
    }

    Level level(const WireValues& values, unsigned bit = 0) const
    {
        const unsigned at = firstBit_ + bit;
        if ((values.unknown(place_)[at / 64] >> at % 64 & 1) != 0)
            return Level::Unknown;
        return static_cast<Level>((values.value(place_)[at / 64] >> at % 64 & 1) ^ flip_);
    }

    uint64_t lowestWord(const WireValues& values) const
    {
        if (isWhole_)
            return *values.value(place_);
        uint64_t word = 0;
        copyBits(&word, 0, values.value(place_), firstBit_, std::min(bits_, 64U));
        return word;
    }

    void copy(const WireValues& values, uint64_t* value, uint64_t* unknown, unsigned toBit) const
    {
        copyBits(value, toBit, values.value(place_), firstBit_, bits_);
        copyBits(unknown, toBit, values.unknown(place_), firstBit_, bits_);
    }

private:
    WirePlace place_;
    unsigned firstBit_ = 0;
    unsigned bits_ = 0;
    uint64_t flip_;
    bool isWhole_ = true;
};

/// TDATA, or the data of clocked video. Red, green and blue are packed as UG934 packs them.
class PixelTap {
public:
    /// Throws if a colour is wider than the limit.
    PixelTap(const WireGroup& group, Waveform& waveform);

    const BusSettings& bus() const { return bus_; }
    size_t bytes() const { return ceilDiv(bus_.tdataWidth, 8); }

    /// Valid until the values change.
    struct Word {
        const uint8_t* data;
        const uint8_t* unknown; // Null if no bit is X or Z.
    };

    Word read(const WireValues& values)
    {
        if (!inPlace_)
            gather(values);
        const uint64_t* value = inPlace_ ? values.value(*inPlace_) : value_.data();
        const uint64_t* unknown = inPlace_ ? values.unknown(*inPlace_) : unknown_.data();
        uint64_t any = 0;
        for (size_t word = 0; word < value_.size(); ++word)
            any |= unknown[word];
        return {reinterpret_cast<const uint8_t*>(value),
                any != 0 ? reinterpret_cast<const uint8_t*>(unknown) : nullptr};
    }

private:
    void gather(const WireValues& values);

    std::optional<WirePlace> inPlace_;
    std::vector<Tap> taps_;
    unsigned slotBits_ = 0;
    BusSettings bus_;
    std::vector<uint64_t> value_;
    std::vector<uint64_t> unknown_;
};

} // namespace axv
