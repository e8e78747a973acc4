#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "fpga/cores/kit/dma_memory.h"

namespace axv {

/// AXI's answer to an access.
enum class BusResponse : uint8_t { Okay, SlaveError, DecodeError };

/// The address space of emulated cores: buffers, and nothing between them.
class EmulatedMemory : public DmaMemory {
public:
    struct Mapping {
        BusResponse response = BusResponse::DecodeError;
        std::span<uint8_t> bytes; // Empty unless Okay.
    };
    enum class Direction : uint8_t { Read, Write };

    /// With more than 32 `addressBits`, every buffer lies above 4 GiB.
    explicit EmulatedMemory(unsigned addressBits = 32);

    /// From now on buffers lie from `first` to `last`, which is all that `dma` can reach.
    void confine(uint64_t first, uint64_t last, std::string dma);

    /// Zeroed.
    std::shared_ptr<DmaBuffer> allocate(size_t bytes) override;
    /// Never null. A core that writes there gets a slave error.
    std::shared_ptr<DmaBuffer> import(std::span<const uint8_t> bytes,
                                      std::shared_ptr<const void> owner) override;
    /// Puts the caller's memory, such as a virtual machine's, at a free address of its choosing.
    std::shared_ptr<DmaBuffer> attach(uint64_t address, std::span<uint8_t> bytes);
    bool makesContentOnDemand() const override { return true; }
    std::shared_ptr<DmaBuffer> attachOnDemand(size_t bytes, const Producer& producer) override;

    /// A model's access, which must lie within one buffer.
    Mapping map(uint64_t address, size_t bytes, Direction direction) const;

    /// Accesses that touch this range get a slave error, until the next call. No bytes: none do.
    void plantSlaveError(uint64_t address, uint64_t bytes);

private:
    class Buffer;
    struct Space;

    std::shared_ptr<Space> space_;
};

} // namespace axv
