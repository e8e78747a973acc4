#pragma once

#include <deque>

#include "fpga/backend/v4l2/driver_queue.h"

namespace axv::v4l2 {

/// A picture for a device to read, which stays as it is while any copy of this lives.
struct Outgoing {
    DmaBufFrame frame;
    BufferRef own; // Null if the memory is upstream's.
    std::optional<Field> field;
};

using OutgoingRef = std::shared_ptr<const Outgoing>;

/// Hands pictures to an output node.
///
/// A queue takes only one kind of memory, so the driver's own buffers are exported and come back
/// as DMA-BUFs. Each frame can then be upstream's or a copy, and can be queued more than once.
class OutputQueue {
public:
    struct Submission {
        OutgoingRef picture;
        unsigned slot = 0;
        /// It was queued while the one before it was still being read.
        bool inTime = false;
        bool damaged = false;
        Nanoseconds doneAt{};
    };

    OutputQueue(Port& port, unsigned ownBuffers);
    ~OutputQueue() { stop(); }
    OutputQueue(const OutputQueue&) = delete;
    OutputQueue& operator=(const OutputQueue&) = delete;

    /// False for a driver that takes only its own buffers.
    bool imports() const { return imports_; }
    bool isStreaming() const { return driver_.isStreaming(); }
    bool hasFailed() const { return driver_.hasFailed(); }

    /// One of its own buffers that nothing uses, or null.
    BufferRef spare() const;
    /// Up to `count` more buffers, for upstream to draw in. Stops the stream.
    std::vector<std::unique_ptr<LentFrame>> lend(unsigned count);

    /// Starts the stream if need be. False if the driver refuses upstream's memory.
    bool submit(const OutgoingRef& picture);
    /// Those that the driver has, oldest first.
    std::deque<Submission>& inFlight() { return inFlight_; }
    bool hasFreeSlot() const { return inFlight_.size() + spoiltSlots() < lastFds_.size(); }
    /// The oldest, if the driver has finished with it. Never waits.
    std::optional<Submission> collect();
    void stop();

private:
    void awaitLastBuffer();
    size_t spoiltSlots() const;
    unsigned slotFor(const Outgoing& picture) const;

    Port& port_;
    DriverQueue driver_;
    std::vector<BufferRef> own_;
    bool imports_;
    std::vector<int> lastFds_; // Of each slot.
    std::deque<Submission> inFlight_;
};

} // namespace axv::v4l2
