#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "fpga/base/recycling_queue.h"
#include "fpga/stream/stream.h"

namespace axv {

/// Events with their own copy of the data. It reuses its memory, so a steady stream allocates none.
class EventQueue {
public:
    void push(const StreamEvent& event)
    {
        Entry& entry = entries_.push();
        entry.event = event;
        if (auto* data = dataOf(entry.event)) {
            entry.bytes.assign(data->begin(), data->end());
            *data = entry.bytes;
        }
    }

    StreamEvent& front() { return entries_.front().event; }

    /// The data of a run stays valid until the next push().
    StreamEvent pop()
    {
        StreamEvent event = std::move(front());
        entries_.pop();
        return event;
    }

    bool empty() const { return entries_.empty(); }
    size_t size() const { return entries_.size(); }

private:
    struct Entry {
        StreamEvent event;
        std::vector<uint8_t> bytes;
    };

    RecyclingQueue<Entry> entries_;
};

} // namespace axv
