#include "fpga/stream/event_queue.h"

#include <algorithm>
#include <utility>

namespace axv {

void EventQueue::push(const StreamEvent& event)
{
    if (size_ == ring_.size()) {
        std::rotate(ring_.begin(), ring_.begin() + static_cast<ptrdiff_t>(front_), ring_.end());
        front_ = 0;
        ring_.resize(std::max<size_t>(16, 2 * size_));
    }
    Entry& entry = ring_[(front_ + size_) % ring_.size()];
    entry.event = event;
    if (const auto* data = dataOf(entry.event))
        entry.data.assign(data->begin(), data->end());
    ++size_;
}

StreamEvent& EventQueue::front()
{
    Entry& entry = ring_[front_];
    if (auto* data = dataOf(entry.event))
        *data = entry.data;
    return entry.event;
}

StreamEvent EventQueue::pop()
{
    StreamEvent event = std::move(front());
    front_ = (front_ + 1) % ring_.size();
    --size_;
    return event;
}

} // namespace axv
