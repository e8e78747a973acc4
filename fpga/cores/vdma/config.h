#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "fpga/base/fraction.h"
#include "fpga/base/named.h"
#include "fpga/cores/kit/dma_channel.h"
#include "fpga/cores/kit/genlock.h"

namespace axv {

enum class VdmaDirection : uint8_t { Read, Write }; // MM2S, S2MM

enum class FrameSyncSource : uint8_t { None, External, Tuser };

inline constexpr std::array<Named<FrameSyncSource>, 3> kFrameSyncSourceNames{{
    {FrameSyncSource::None, "none"},
    {FrameSyncSource::External, "fsync"},
    {FrameSyncSource::Tuser, "tuser"},
}};

enum class GenlockMode : uint8_t { Master, Slave, DynamicMaster, DynamicSlave };

inline constexpr std::array<Named<GenlockMode>, 4> kGenlockModeNames{{
    {GenlockMode::Master, "master"},
    {GenlockMode::Slave, "slave"},
    {GenlockMode::DynamicMaster, "dynamic-master"},
    {GenlockMode::DynamicSlave, "dynamic-slave"},
}};

/// When a frame is counted. Answer record 66493 has a real channel count at each frame sync, and
/// at completion only in free run.
enum class FrameCounterTiming : uint8_t { Completion, Start, ByFrameSync };

inline constexpr std::array<Named<FrameCounterTiming>, 3> kFrameCounterTimingNames{{
    {FrameCounterTiming::ByFrameSync, "frame-sync"},
    {FrameCounterTiming::Completion, "completion"},
    {FrameCounterTiming::Start, "start"},
}};

struct VdmaChannelConfig {
    bool present = true;
    unsigned memoryWidth = 64; // Bits, like streamWidth.
    unsigned streamWidth = 32;
    bool realignment = false;
    FrameSyncSource frameSync = FrameSyncSource::None;
    GenlockMode genlock = GenlockMode::Master;
    unsigned genlockMasters = 1;
    bool hasFrameCounter = true;
    bool hasDelayCounter = true;
    uint64_t clockHz = 150'000'000;             // Of the stream. Only the model uses it.
    WhenHalted whenHalted = WhenHalted::Stalls; // Likewise.

    unsigned beatBytes() const;
    /// Of which addresses, HSIZE and stride must be multiples.
    unsigned alignment() const;
};

/// What synthesis fixed. The defaults are Vivado's: a triple buffer.
struct VdmaConfig {
    /// The first parameter that PG020 rules out.
    struct Problem {
        std::string parameter; // Such as "stores" or "write.stream-width".
        std::string message;
    };

    unsigned stores = 3;
    unsigned addressWidth = 32;
    VdmaChannelConfig read{.genlock = GenlockMode::DynamicSlave};
    VdmaChannelConfig write{.frameSync = FrameSyncSource::Tuser,
                            .genlock = GenlockMode::DynamicMaster};
    bool verticalFlip = false;
    bool debugRegisters = false;

    // Only the model uses these.
    FrameCounterTiming counterTiming = FrameCounterTiming::ByFrameSync;
    Nanoseconds haltLatency = std::chrono::microseconds(1); // A soft reset takes as long.

    /// Neither the model nor the drivers insist on it, so emulated streams may be wider.
    std::optional<Problem> check() const;
    /// The part of check() that they do insist on. Throws.
    void requireUsable() const;

    const VdmaChannelConfig& channel(VdmaDirection direction) const
    {
        return direction == VdmaDirection::Read ? read : write;
    }
    /// The channels are master and slave of one kind, so the core joins their frame pointers.
    bool hasInternalGenlock() const;
    /// Otherwise that channel counts completions.
    bool countsStarts(VdmaDirection direction) const;
    /// Start address registers for each store.
    unsigned addressWords() const { return addressWidth > 32 ? 2 : 1; }
    uint64_t highestAddress() const { return ~uint64_t{0} >> (64 - addressWidth); }
};

} // namespace axv
