#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "fpga/cores/vdma/channel_driver.h"

namespace axv {

/// A frame, or a field, somewhere in a buffer.
struct VdmaFrame {
    std::shared_ptr<DmaBuffer> buffer;
    size_t offset = 0;
    VdmaGeometry geometry;

    uint64_t address() const { return buffer->address() + offset; }
};

/// Drives the read channel. Call send() or show(), then finish() until it is Done or until stop().
/// Any frame may differ in size from the last. The driver keeps a reference to each buffer for as
/// long as the core may read it.
class VdmaReadDriver {
public:
    /// Writes no register. `reporter` gets sof-early and dma-error, numbered by frames given,
    /// from `firstFrame` on.
    VdmaReadDriver(CoreAccess core, const VdmaConfig& config, Reporter& reporter,
                   uint64_t firstFrame = 0);
    ~VdmaReadDriver();
    VdmaReadDriver(const VdmaReadDriver&) = delete;
    VdmaReadDriver& operator=(const VdmaReadDriver&) = delete;

    /// Throws an Error that says why the core cannot take this size, as send() and show() do before
    /// they write a register.
    void check(const VdmaGeometry& geometry) const { channel_.check(geometry); }
    /// Whether this frame can go without being copied to a better place.
    bool canTake(const VdmaFrame& frame) const;

    /// Sends the frame exactly once. It is finished when the core has read all of it.
    void send(VdmaFrame frame);
    /// Sends the frame over and over, from the next frame boundary on. It is finished when the core
    /// has begun it, and so has left the frame that was showing.
    void show(VdmaFrame frame);
    /// After a dma-error the frame is given up, the channel is reset, and this is Done.
    WaitResult finish(Nanoseconds timeout);

    /// Cuts a frame in flight short, and lets go of all buffers once the channel has halted.
    void stop();

private:
    enum class Mode : uint8_t { Unknown, Reset, Halted, Once, Continuous };

    void submit(VdmaFrame frame, Mode mode);
    bool poll();
    void report(std::vector<Fault> faults);

    VdmaChannelDriver channel_;
    Reporter& reporter_;
    Mode mode_ = Mode::Unknown;
    VdmaFrame showing_;
    VdmaFrame pending_;
    unsigned pendingStore_ = 0;
    unsigned interrupts_ = 0; // Since the pending frame was committed.
    uint64_t frames_;
};

} // namespace axv
