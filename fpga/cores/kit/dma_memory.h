#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

namespace axv {

enum class CpuAccess : uint8_t { Read, Write, ReadWrite };

/// Contiguous memory that a core can reach. It may outlive the driver and the DmaMemory that it
/// came from, and any thread may drop it.
class DmaBuffer {
public:
    DmaBuffer(std::span<uint8_t> bytes, uint64_t address)
        : bytes_(bytes), size_(bytes.size()), address_(address)
    {
    }
    /// One that only a core can reach, and so has no bytes().
    DmaBuffer(size_t size, uint64_t address) : size_(size), address_(address) {}
    virtual ~DmaBuffer() = default;
    DmaBuffer(const DmaBuffer&) = delete;
    DmaBuffer& operator=(const DmaBuffer&) = delete;

    /// Touch these only inside a ScopedCpuAccess.
    std::span<uint8_t> bytes() const { return bytes_; }
    size_t size() const { return size_; }
    /// As the core sees it.
    uint64_t address() const { return address_; }
    /// The descriptor of a DMA-BUF that starts with the same bytes, or -1.
    virtual int dmaBuf() const { return -1; }

    /// Cache maintenance, which coherent memory does without.
    virtual void beginCpuAccess(CpuAccess /*access*/) {}
    virtual void endCpuAccess(CpuAccess /*access*/) noexcept {}

private:
    std::span<uint8_t> bytes_;
    size_t size_;
    uint64_t address_;
};

class ScopedCpuAccess {
public:
    ScopedCpuAccess(DmaBuffer& buffer, CpuAccess access) : buffer_(buffer), access_(access)
    {
        buffer_.beginCpuAccess(access_);
    }
    ~ScopedCpuAccess() { buffer_.endCpuAccess(access_); }
    ScopedCpuAccess(const ScopedCpuAccess&) = delete;
    ScopedCpuAccess& operator=(const ScopedCpuAccess&) = delete;

    std::span<uint8_t> bytes() const { return buffer_.bytes(); }

private:
    DmaBuffer& buffer_;
    CpuAccess access_;
};

class DmaMemory {
public:
    virtual ~DmaMemory() = default;

    /// Its address is a multiple of 4096. Throws if there is no room.
    virtual std::shared_ptr<DmaBuffer> allocate(size_t bytes) = 0;

    /// Lets a core read the caller's memory in place. `owner`, if any, is kept for as long as the
    /// buffer. Null if the core cannot reach that memory: then copy it.
    virtual std::shared_ptr<DmaBuffer> import(std::span<const uint8_t> bytes,
                                              std::shared_ptr<const void> owner) = 0;

    virtual bool makesContentOnDemand() const { return false; }
    /// Gives the bytes at an offset, which stay valid until its next call.
    using Producer = std::function<std::span<uint8_t>(size_t offset, size_t bytes)>;
    /// Read-only memory whose content is made only as a core reads it. Null unless it makes such.
    virtual std::shared_ptr<DmaBuffer> attachOnDemand(size_t /*bytes*/,
                                                      const Producer& /*producer*/)
    {
        return nullptr;
    }

    /// Whether what allocate() gives has a dmaBuf().
    virtual bool exportsDmaBufs() const { return false; }
    /// If so, a buffer's bytes() are a cached twin, and each CPU access costs a copy.
    virtual bool isUncached() const { return false; }
};

} // namespace axv
