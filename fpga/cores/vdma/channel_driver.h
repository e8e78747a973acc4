#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "fpga/cores/kit/core_access.h"
#include "fpga/cores/kit/dma_memory.h"
#include "fpga/cores/vdma/config.h"
#include "fpga/cores/vdma/geometry.h"
#include "fpga/cores/vdma/registers.h"
#include "fpga/stream/fault.h"

namespace axv {

/// Sentences that say what a channel without its frame counter cannot do, and how to get one.
std::string withoutFrameCounter(VdmaDirection direction);

/// The register sequences that every driver of a channel needs. It writes nothing until asked to.
class VdmaChannelDriver {
public:
    /// Throws if the core lacks that channel.
    VdmaChannelDriver(CoreAccess core, const VdmaConfig& config, VdmaDirection direction);

    const VdmaConfig& config() const { return config_; }
    Nanoseconds now() const { return core_.clock.now(); }

    /// Each throws an Error that says what the channel cannot take.
    void check(const VdmaGeometry& geometry) const;
    void check(const VdmaGeometry& geometry, const DmaBuffer& buffer, size_t offset = 0) const;
    bool canTake(const VdmaGeometry& geometry, const DmaBuffer& buffer, size_t offset) const;

    /// Throws if the channel was built without it.
    void requireFrameCounter() const;

    /// Halts the channel, whatever it was doing, and resets it. Throws if it will not stop.
    void reset();
    /// Likewise, for a driver that is about to drop `buffers`: if the channel will not stop, they
    /// are never freed, since it may yet use them.
    void resetBeforeReleasing(std::span<const std::shared_ptr<DmaBuffer>> buffers);

    /// Sets RS, with these other bits of VDMACR. The channel then waits for commit().
    void run(uint32_t control);
    /// For the next frame on. The stores take `addresses` in turn, so that none is left unfilled.
    void commit(const VdmaGeometry& geometry, std::span<const uint64_t> addresses,
                unsigned frameDelay = 0);
    /// Parks on a store other than the current one, if there are two, and says which. With one
    /// address in all stores, that serves as a mark: the frame that shows it has the new address.
    unsigned parkOnNextStore();
    /// Frozen, while an error is pending, on the store that had it.
    unsigned currentStore();
    void setFrameCount(uint32_t frames);
    void setVerticalFlip(bool flip);

    uint32_t status() { return read(regs_.status); }
    /// Clears the interrupts and errors among `status`.
    void acknowledge(uint32_t status);
    /// Whether the channel has stopped, or is about to, without having been asked.
    bool hasFailed(uint32_t status);

    /// For an interrupt, but no later than `deadline` and for no longer than `atMost`. Expired only
    /// if the deadline had passed already, so the caller always has a last look.
    WaitResult wait(Nanoseconds deadline, Nanoseconds atMost);
    Nanoseconds deadlineAfter(Nanoseconds timeout) const;

    /// Appends the size errors in `status`. Call it before they are acknowledged, which clears the
    /// debug registers.
    void addSizeFaults(std::vector<Fault>& faults, uint32_t status, const VdmaGeometry& geometry,
                       unsigned pixelsPerBeat);
    /// The dma-error of a channel that has failed on the buffer at `address`.
    Fault failure(uint64_t address);

private:
    uint32_t read(const Register& reg) { return core_.registers.read(reg.offset); }
    void write(const Register& reg, uint32_t value) { core_.registers.write(reg.offset, value); }
    std::string objection(const VdmaGeometry& geometry) const;
    std::string objection(const VdmaGeometry& geometry, const DmaBuffer& buffer,
                          size_t offset) const;
    bool halt();
    void park();

    CoreAccess core_;
    VdmaConfig config_;
    VdmaDirection direction_;
    const vdma::ChannelRegisters& regs_;
    unsigned parkedOn_ = 0;
};

} // namespace axv
