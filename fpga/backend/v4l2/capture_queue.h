#pragma once

#include <deque>

#include "fpga/backend/v4l2/driver_queue.h"
#include "fpga/backend/v4l2/end_mark.h"

namespace axv::v4l2 {

/// A buffer that has come back. It is queued again once no copy of `buffer` is left.
struct Captured : Completion {
    BufferRef buffer;
    /// False if a parked DMA may still be writing it, or never has.
    bool sound = true;
    /// It was queued behind a parked DMA, so it may be unwritten without any error.
    bool late = false;
};

/// Keeps a capture node supplied with buffers, and knows which of them can be trusted.
///
/// With nothing queued, Xilinx's DMA goes on writing into the buffer that the driver has just given
/// back; the end of such a frame then completes the next buffer, unwritten. So a buffer is sound
/// only if both it and its successor were queued before the one in front of each completed.
///
/// A core may have kept the start of a frame since it was last stopped. That stump completes the
/// first buffer early, and the frame that follows it there completes the second, unwritten. A DMA
/// error looks the same, but halts a VDMA until Linux is given another buffer. So none is given
/// while those two are in use: a stump then passes, and an error shows as a stall.
class CaptureQueue {
public:
    /// How many buffers are to stay with the driver for it to lose no frame.
    static unsigned reserveFor(const VideoNode& node) { return node.parks() ? 3 : 2; }

    CaptureQueue(Port& port, unsigned count);

    size_t size() const { return buffers_.size(); }
    /// How many the driver has.
    size_t queued() const { return queued_.size(); }
    bool exports() const { return buffers_.front()->isDmaBuf(); }
    bool isStreaming() const { return driver_.isStreaming(); }
    bool hasFailed() const { return driver_.hasFailed(); }

    void start();
    void stop();
    /// Queues those that are free.
    void refill();
    /// For a long silence. If the VDMA halted at its very first write, it goes on, and the first
    /// buffer comes back damaged.
    void prod();
    /// Fetches one from the driver; false if none is done.
    bool collect();

    /// The oldest that was collected. A VDMA may interrupt when a frame starts, so its newest
    /// buffer is kept until the next has come, or until the caller has waited that long: `settled`.
    std::optional<Captured> take(bool settled = false);
    /// The time of the one that take() would be asked for next.
    std::optional<Nanoseconds> nextTime() const;

private:
    struct Queued {
        unsigned slot;
        Nanoseconds time;
        bool late;
        /// The picture before it was still unfinished, whenever its interrupt came.
        bool isInTime;
    };

    void queueFree(size_t most);
    bool isUnfinished(const Captured& captured) const;
    bool wasNeverBegun(const Captured& captured) const;

    Port& port_;
    DriverQueue driver_;
    std::vector<BufferRef> buffers_;
    std::vector<EndMark> marks_;        // Only for a VDMA.
    std::optional<EndMark> firstBytes_; // Of the stream's first buffer.
    uint64_t returned_ = 0;             // Since the start.
    std::vector<bool> isQueued_;
    std::deque<Queued> queued_;
    std::deque<Captured> collected_;
    bool starved_ = false;
};

} // namespace axv::v4l2
