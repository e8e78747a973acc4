#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fpga/cores/kit/buffer_pool.h"
#include "fpga/cores/kit/core_access.h"
#include "fpga/stream/bus_format.h"
#include "fpga/stream/fault.h"

// What any DMA core's driver offers to the code that moves frames.

namespace axv {

/// Where the planes of a frame, or of a field, lie in a buffer.
struct StoredPicture {
    const Layout* layout = nullptr;
    unsigned width = 0;
    unsigned height = 0;
    std::array<size_t, kMaxPlanes> offsets{};
    std::array<size_t, kMaxPlanes> strides{};

    /// Up to the end of the last row's stride.
    size_t bytes() const;
    FrameView in(std::span<uint8_t> buffer) const;
};

/// What synthesis fixed of a channel that reads or writes memory.
struct DmaTraits {
    enum class Rows : uint8_t {
        OnCacheLines, // For the packing kernels.
        AsUsual,      // At GStreamer's usual stride, for elements that take no video meta.
    };

    /// The memory formats that it has, the deepest first. None: it stores TDATA as it is.
    std::vector<const PixelFormat*> formats;
    /// Of which addresses and strides must be multiples.
    unsigned alignment = 1;
    size_t longestStride = 0xffff;
    unsigned addressBits = 32;
    /// Frame stores, where it has a fixed number.
    unsigned stores = 0;
    bool flips = false;
    /// Otherwise it knows nothing of lines, and each lies straight after the last.
    bool hasStride = true;
    /// It has a packet for each frame, unless the cores before it mark lines.
    bool hasFramePackets = false;

    bool has(const PixelFormat& pixels) const;
    /// Whether video of `bus` lies in memory as `pixels`, and so needs no copy.
    bool keepsAsItIs(const BusFormat& bus, const PixelFormat& pixels) const;
    /// How it stores video from `bus` that is wanted as `pixels`.
    Layout layoutFor(const BusFormat& bus, const PixelFormat& pixels) const;
    /// The planes one after the other, at one stride. `layout` must outlive the result.
    StoredPicture place(const Layout& layout, unsigned width, unsigned height, Rows rows) const;
};

struct CapturedFrame {
    BufferPool::Loan buffer; // The core will not write it while it is out.
    uint64_t sequence = 0;   // A gap is frames lost.
    Nanoseconds time{};      // On the core's clock, when the driver first saw this frame under way.
    std::vector<Fault> faults;
    std::optional<Fault> loss; // Why the frame before it is missing, if the core has said.
};

struct CapturePlan {
    StoredPicture picture;
    /// The source heeds TREADY, so the channel may halt after each frame and lose none. Otherwise
    /// it never stops, and overwrites a frame if it has no other buffer.
    bool onDemand = false;
    unsigned buffers = 4;
    bool verticalFlip = false;
    Fraction frameRate; // If known, frames that the core does not count are counted by their time.
};

/// The end of a capture. One thread calls it; any thread may drop a frame's buffer.
class DmaWriter {
public:
    virtual ~DmaWriter() = default;

    /// Drops what `frame` held, and waits for the next.
    virtual WaitResult next(CapturedFrame& frame, Nanoseconds timeout) = 0;
    /// Gives the channel a buffer if it has none. False if there is none to give.
    virtual bool arm() = 0;
    /// Otherwise only a frame ends its wait for one, so it should be armed only if one is due.
    virtual bool mayWaitInVain() const { return true; }
    /// The stream is known to have stopped after a whole frame. True if the driver was holding
    /// that back until another began, and next() now has it.
    virtual bool releaseLastFrame() { return false; }

    /// Throws if `memory` has no room, and then keeps those that it had room for.
    virtual void growTo(unsigned buffers, DmaMemory& memory) = 0;
    virtual unsigned buffers() const = 0;

    /// Whether the core has begun a frame that next() has yet to hand out.
    virtual bool isWithinFrame() = 0;
    /// Why next() expired, as a sentence for the `no-data` fault.
    virtual std::string whySilent() = 0;
};

struct DmaFrame {
    std::shared_ptr<DmaBuffer> buffer;
    StoredPicture picture;
};

/// The start of an output. Call send() or show(), then finish() until it is Done or until halt().
/// Any frame may differ in size from the last. The driver keeps a reference to each buffer for as
/// long as the core may read it.
class DmaReader {
public:
    virtual ~DmaReader() = default;

    /// Throws an Error that says why the core cannot take this.
    virtual void check(const StoredPicture& picture) const = 0;
    /// Whether this frame can go without being copied to a better place.
    virtual bool canTake(const DmaFrame& frame) const = 0;

    /// Sends the frame exactly once. It is finished when the core has read all of it.
    virtual void send(DmaFrame frame) = 0;
    /// Sends the frame over and over, from the next frame boundary on. It is finished when the core
    /// has begun it, and so has left the frame that was showing.
    virtual void show(DmaFrame frame) = 0;
    /// After a dma-error the frame is given up, and this is Done.
    virtual WaitResult finish(Nanoseconds timeout) = 0;
    /// Cuts a frame in flight short, and lets go of all buffers once the channel has halted.
    virtual void halt() = 0;

    /// What else than its receiver may keep it from sending, as a sentence; often nothing.
    virtual std::string otherBlockage() const { return {}; }
};

/// For the buffers of a channel that will not stop, since it may yet use them.
void neverFree(std::span<const std::shared_ptr<DmaBuffer>> buffers);

} // namespace axv
