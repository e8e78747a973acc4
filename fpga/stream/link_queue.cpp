#include "fpga/stream/link_queue.h"

#include <algorithm>
#include <utility>

#include "fpga/base/arithmetic.h"

namespace axv {

namespace {

constexpr size_t kDataBytes = size_t{512} << 10;
constexpr size_t kEvents = 512;

} // namespace

LinkQueue::LinkQueue() : data_(kDataBytes), entries_(kEvents) {}

std::optional<std::span<uint8_t>> LinkQueue::reserve(size_t bytes)
{
    const size_t needed = roundUp(bytes, kCacheLineBytes);
    if (size_ >= kEvents)
        return std::nullopt;
    if (usedBytes_ == 0) {
        writeOffset_ = 0;
        data_.resize(std::max(data_.size(), 2 * needed));
    }

    const bool wraps = writeOffset_ + needed > data_.size();
    const size_t taken = needed + (wraps ? data_.size() - writeOffset_ : 0);
    if (usedBytes_ + taken > data_.size())
        return std::nullopt;
    const size_t start = wraps ? 0 : writeOffset_;
    writeOffset_ = start + needed;
    usedBytes_ += taken;
    reservedBytes_ = taken;
    return std::span(data_).subspan(start, bytes);
}

void LinkQueue::push(StreamEvent event)
{
    forcePush(std::move(event));
    entries_[(front_ + size_ - 1) % entries_.size()].bytes = std::exchange(reservedBytes_, 0);
}

void LinkQueue::forcePush(StreamEvent event)
{
    if (size_ == entries_.size()) {
        std::rotate(entries_.begin(), entries_.begin() + static_cast<ptrdiff_t>(front_),
                    entries_.end());
        front_ = 0;
        entries_.resize(2 * size_);
    }
    entries_[(front_ + size_++) % entries_.size()] = {std::move(event), 0};
}

std::optional<StreamEvent> LinkQueue::pop()
{
    usedBytes_ -= std::exchange(lentBytes_, 0);
    if (size_ == 0)
        return std::nullopt;
    Entry& entry = entries_[front_];
    front_ = (front_ + 1) % entries_.size();
    --size_;
    lentBytes_ = entry.bytes;
    return std::move(entry.event);
}

void LinkQueue::clear()
{
    while (pop()) {
    }
}

bool LinkQueue::halfFull() const
{
    return usedBytes_ >= data_.size() / 2 || size_ >= kEvents / 2;
}

} // namespace axv
