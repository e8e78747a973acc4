#pragma once

#include <deque>
#include <utility>

#include "fpga/stream/stream.h"

namespace axv::cli {

/// Lets events be pushed into stages that pull them, so that one pass over a file serves all its
/// streams. When it is empty it interrupts the stages, which keep their state for the next time.
class Feed : public StreamSource {
public:
    /// A run's data must last until the stages have been drained.
    void push(StreamEvent event) { events_.push_back(std::move(event)); }
    /// Makes a stage that is waiting for more evidence decide on what it has.
    void timeOutOnce() { timesOut_ = true; }

    Flow next(StreamEvent& event, Timeout /*timeout*/) override
    {
        if (ended_)
            return Flow::End;
        if (events_.empty())
            return std::exchange(timesOut_, false) ? Flow::TimedOut : Flow::Interrupted;
        event = std::move(events_.front());
        events_.pop_front();
        ended_ = std::holds_alternative<End>(event);
        return Flow::Ok;
    }

private:
    std::deque<StreamEvent> events_;
    bool timesOut_ = false;
    bool ended_ = false;
};

} // namespace axv::cli
