#include "fpga/cores/kit/buffer_pool.h"

#include <mutex>
#include <utility>

namespace axv {

struct BufferPool::Shelf {
    std::mutex mutex;
    std::vector<std::shared_ptr<DmaBuffer>> buffers; // Has room for all.
};

BufferPool::Loan& BufferPool::Loan::operator=(Loan&& other) noexcept
{
    if (this != &other) {
        giveBack();
        shelf_ = std::move(other.shelf_);
        buffer_ = std::move(other.buffer_);
    }
    return *this;
}

void BufferPool::Loan::giveBack() noexcept
{
    if (!buffer_)
        return;
    const std::lock_guard lock(shelf_->mutex);
    shelf_->buffers.push_back(std::move(buffer_));
}

BufferPool::BufferPool(DmaMemory& memory, unsigned count, size_t bytes)
    : shelf_(std::make_shared<Shelf>())
{
    for (unsigned i = 0; i < count; ++i)
        buffers_.push_back(memory.allocate(bytes));
    shelf_->buffers.assign(buffers_.rbegin(), buffers_.rend());
}

void BufferPool::add(std::shared_ptr<DmaBuffer> buffer)
{
    buffers_.push_back(std::move(buffer));
    const std::lock_guard lock(shelf_->mutex);
    shelf_->buffers.reserve(buffers_.size());
    shelf_->buffers.push_back(buffers_.back());
}

BufferPool::Loan BufferPool::borrow()
{
    Loan loan;
    const std::lock_guard lock(shelf_->mutex);
    if (!shelf_->buffers.empty()) {
        loan.shelf_ = shelf_;
        loan.buffer_ = std::move(shelf_->buffers.back());
        shelf_->buffers.pop_back();
    }
    return loan;
}

} // namespace axv
