#pragma once

#include <optional>
#include <vector>

#include "fpga/backend/v4l2/device_buffer.h"
#include "fpga/backend/v4l2/port.h"

namespace axv::v4l2 {

/// On the clock of V4L2's timestamps.
Nanoseconds monotonicNow();

/// What a driver says of a buffer that it gives back.
struct Completion {
    unsigned slot = 0;
    Nanoseconds time{}; // Monotonic.
    bool timeIsStart = false;
    uint32_t sequence = 0;
    std::optional<Field> field;
    bool damaged = false;
    DataOffsets offsets{};
};

/// The streaming requests of V4L2, for a configured port. Leaves the port without buffers.
class DriverQueue {
public:
    explicit DriverQueue(Port& port) : port_(port), type_(port.node().bufferType(port.direction()))
    {
    }
    ~DriverQueue() { release(); }
    DriverQueue(const DriverQueue&) = delete;
    DriverQueue& operator=(const DriverQueue&) = delete;

    /// Replaces its slots by up to `count` with the driver's own memory, exported if `exports`
    /// and the driver can. Throws if there are fewer than `least`.
    std::vector<BufferRef> allocate(unsigned count, unsigned least, bool exports);
    /// The first plane of an allocated slot. Keeps the node open for as long as it lasts.
    MemoryMapping map(unsigned slot);
    /// Replaces its slots by ones that take DMA-BUFs, and says how many.
    unsigned makeDmaBufSlots(unsigned count);
    /// Stops. Exported memory lives on.
    void release();

    bool isStreaming() const { return streaming_; }
    /// Throws, with the link that is to blame if there is one.
    void start();
    /// Takes every buffer back.
    void stop();

    /// 0, or the errno. `planes` counts only for a slot that takes DMA-BUFs.
    int tryQueue(unsigned slot, const DmaBufPlanes& planes = {},
                 std::optional<Field> field = std::nullopt);
    /// Never waits.
    std::optional<Completion> dequeue();
    /// The driver has given up, and only a restart helps.
    bool hasFailed() const { return failed_; }

private:
    struct Request;

    unsigned request(uint32_t memory, unsigned count);
    BufferRef adopt(unsigned slot, bool exports);

    Port& port_;
    uint32_t type_;
    uint32_t memory_ = 0; // 0 without slots.
    bool streaming_ = false;
    bool failed_ = false;
};

} // namespace axv::v4l2
