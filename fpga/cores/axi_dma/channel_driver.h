#pragma once

#include <memory>
#include <optional>
#include <span>

#include "fpga/cores/axi_dma/config.h"
#include "fpga/cores/axi_dma/registers.h"
#include "fpga/cores/kit/core.h"

namespace axv::axi_dma {

/// Stops a channel wherever it is, and clears its errors. That may take a reset, which stops the
/// other channel too. Throws if it may still use memory.
void haltChannel(const CoreAccess& core, Direction direction);

/// Gives a channel one job at a time, by its registers or by descriptors.
class ChannelDriver {
public:
    struct Job {
        uint64_t address = 0;
        size_t bytes = 0;
        /// Unless 0, each so many bytes are a packet. Otherwise all are one.
        size_t packetBytes = 0;
    };

    /// A packet that did not fill its room exactly.
    struct Misfit {
        unsigned packet = 0;
        std::optional<size_t> bytes; // Empty if it was longer.
    };

    struct Outcome {
        unsigned packets = 0; // That came to their end.
        std::optional<Misfit> misfit;
        std::optional<Fault> failure;
        /// The rest of a packet may be the next to come.
        bool isCut = false;
    };

    /// Touches no register.
    ChannelDriver(const DriverContext& context, Config config);

    const CoreAccess& access() const { return core_; }
    const Config& config() const { return config_; }
    const ChannelConfig& own() const { return config_.channels[direction_]; }

    /// Throws if the channel cannot move this.
    void check(const StoredPicture& picture) const;
    /// The last job must have had its outcome.
    void submit(const Job& job);
    /// Empty while the job is under way. Afterwards the core has left its memory.
    std::optional<Outcome> poll();
    /// If the channel will not stop, this throws and `buffers` are never freed.
    void halt(std::span<const std::shared_ptr<DmaBuffer>> buffers);

private:
    void writeAddress(const Register& low, uint64_t address);
    size_t pieceBytes() const;
    size_t pieces() const { return ceilDiv(job_.bytes, pieceBytes()); }
    size_t roomOf(size_t piece) const;
    size_t slotOf(size_t piece) const { return (firstSlot_ + piece) % slots_ * sizeof(Descriptor); }
    void writeDescriptors();
    std::optional<Outcome> readDescriptors();
    Outcome failure(uint32_t status) const;

    CoreAccess core_;
    DmaMemory& memory_;
    Config config_;
    Direction direction_;
    const ChannelRegisters& regs_;

    bool isRunning_ = false;
    bool mustHalt_ = true; // Before it runs: it is in error, or has a job of which we know nothing.
    Job job_;
    /// A ring, since a running channel goes on from its last descriptor.
    std::shared_ptr<DmaBuffer> ring_;
    size_t slots_ = 1;
    size_t firstSlot_ = 0; // Of the job.
    size_t nextSlot_ = 0;
};

/// A line's bytes, which follow the last line's without a gap.
inline size_t lineBytesOf(const StoredPicture& picture)
{
    return picture.layout->rowBytes(0, picture.width);
}

} // namespace axv::axi_dma
