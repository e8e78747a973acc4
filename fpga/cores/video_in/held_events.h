#pragma once

#include <vector>

#include "fpga/base/recycling_queue.h"
#include "fpga/stream/stream.h"

namespace axv {

/// Events with copies of their data.
class HeldEvents {
public:
    bool empty() const { return slots_.empty(); }

    void push(const StreamEvent& event)
    {
        Slot& slot = slots_.push();
        slot.event = event;
        if (auto* data = dataOf(slot.event)) {
            slot.bytes.assign(data->begin(), data->end());
            *data = slot.bytes;
        }
    }

    StreamEvent& front() { return slots_.front().event; }
    /// The event's data stays valid until the next push().
    void pop() { slots_.pop(); }

private:
    struct Slot {
        StreamEvent event;
        std::vector<uint8_t> bytes;
    };

    RecyclingQueue<Slot> slots_;
};

} // namespace axv
