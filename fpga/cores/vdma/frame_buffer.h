#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "fpga/cores/vdma/channel_driver.h"

namespace axv {

/// Runs both channels round the same stores, after which the core needs no software: PG020's triple
/// buffer, for any number of stores.
class VdmaFrameBuffer {
public:
    struct Settings {
        VdmaGeometry geometry;
        Genlock genlock = Genlock::Dynamic;
        unsigned frameDelay = 1;    // For Genlock::Fixed.
        bool repeatOnError = false; // The writer reuses the store of a frame of the wrong size.
    };

    /// Allocates the stores and writes no register. Throws if the core was not built for this.
    VdmaFrameBuffer(CoreAccess write, CoreAccess read, const VdmaConfig& config, DmaMemory& memory,
                    const Settings& settings);
    ~VdmaFrameBuffer();
    VdmaFrameBuffer(const VdmaFrameBuffer&) = delete;
    VdmaFrameBuffer& operator=(const VdmaFrameBuffer&) = delete;

    void start();
    /// Returns once both channels have halted.
    void stop();

    /// The errors since the last call. If a channel has halted, both are started again.
    std::vector<Fault> takeFaults(unsigned pixelsPerBeat);

private:
    Settings settings_;
    std::array<VdmaChannelDriver, 2> channels_; // The writer first.
    std::vector<std::shared_ptr<DmaBuffer>> stores_;
    std::vector<uint64_t> addresses_;
    bool running_ = false;
};

} // namespace axv
