#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "fpga/cores/kit/dma_memory.h"

namespace axv {

/// A set of DMA buffers, lent one at a time.
class BufferPool {
    struct Shelf;

public:
    /// Dropping it gives the buffer back: from any thread, in any order, even after the pool is
    /// gone.
    class Loan {
    public:
        Loan() = default;
        Loan(Loan&&) noexcept = default;
        Loan& operator=(Loan&& other) noexcept;
        ~Loan() { giveBack(); }

        explicit operator bool() const { return buffer_ != nullptr; }
        DmaBuffer& operator*() const { return *buffer_; }
        DmaBuffer* operator->() const { return buffer_.get(); }

    private:
        friend class BufferPool;

        void giveBack() noexcept;

        std::shared_ptr<Shelf> shelf_;
        std::shared_ptr<DmaBuffer> buffer_;
    };

    BufferPool(DmaMemory& memory, unsigned count, size_t bytes);

    void add(std::shared_ptr<DmaBuffer> buffer);

    /// Empty if all are out.
    Loan borrow();
    std::span<const std::shared_ptr<DmaBuffer>> buffers() const { return buffers_; }

private:
    std::vector<std::shared_ptr<DmaBuffer>> buffers_;
    std::shared_ptr<Shelf> shelf_;
};

} // namespace axv
