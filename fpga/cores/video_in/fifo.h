#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "fpga/video/timing.h"

namespace axv {

/// PG043's parameters, and the surroundings that decide how full its FIFO gets.
struct VideoInSettings {
    unsigned fifoDepth = 1024; // Beats, 32 to 8192.
    unsigned hysteresis = 12;  // Reading starts at this level. At most the depth less 16.
    double clockRatio = 1;     // The AXI4-Stream clock over the video clock.
    double stall = 0;          // The share of stream clocks in which TREADY is low.

    /// Throws if a value is out of range.
    void check() const;
};

/// The depth that lines of `activeClocks` need: 32 + active × (1 − Faclk/Fvclk), and 32 where the
/// stream clock is the faster. It holds while the stream clock is above the line's average rate.
unsigned leastFifoDepth(unsigned activeClocks, double clockRatio);

/// The same for any stream clock: below the line's average rate, each line leaves some beats behind
/// until the vertical blanking. Empty below the frame's average rate, where no depth is enough.
std::optional<uint64_t> leastFifoDepth(const VideoTiming& timing, unsigned pixelsPerClock,
                                       double aclkHz);

/// The depths with which the core can be generated.
inline constexpr std::array<unsigned, 5> kFifoDepths{32, 1024, 2048, 4096, 8192};

/// The level of Video In's FIFO, worked out a span at a time.
class FifoLevel {
public:
    explicit FifoLevel(const VideoInSettings& settings);

    /// Video clocks without a write.
    void idle(uint64_t clocks);
    /// A line, with a write on every clock. Returns how many beats found the FIFO full.
    uint64_t write(uint64_t beats);
    /// These beats are still inside, because the receiver has refused them.
    void keep(uint64_t beats);

private:
    double depth_;
    double startLevel_;
    double readsPerClock_;
    double level_ = 0;
};

} // namespace axv
