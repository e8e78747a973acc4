#pragma once

#include <cstddef>
#include <vector>

#include "fpga/stream/stream.h"

namespace axv {

/// Events with their own copy of the data. It reuses its memory, so a steady stream allocates none.
class EventQueue {
public:
    void push(const StreamEvent& event);
    /// The next event, which stays in the queue.
    StreamEvent& front();
    /// The data of a run stays valid until the next push().
    StreamEvent pop();

    bool empty() const { return size_ == 0; }
    size_t size() const { return size_; }

private:
    struct Entry {
        StreamEvent event;
        std::vector<uint8_t> data;
    };

    std::vector<Entry> ring_;
    size_t front_ = 0;
    size_t size_ = 0;
};

} // namespace axv
