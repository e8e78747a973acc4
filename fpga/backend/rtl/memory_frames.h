#pragma once

#include <optional>
#include <vector>

#include "fpga/stream/event_queue.h"
#include "fpga/transport/direct_sender.h"

// Frames on their way to and from a simulation's memory.

namespace axv {

/// Appends each row of each plane, as the body of a message.
void packMemoryFrame(const ConstFrameView& frame, std::vector<uint8_t>& body);

/// What `memory-out` holds. `input` is null for a generator, whose caps must then say it all.
StreamDescription describeMemory(const VideoHints& fixed, const PixelFormat* input);

/// Makes ordinary lines of the rows that come from `memory-out`.
class MemoryLines : public StreamSource, private StreamSink {
public:
    /// `description` is from describeMemory().
    MemoryLines(StreamSource& rows, const StreamDescription& description);

    Flow next(StreamEvent& event, Timeout timeout) override;

private:
    Flow put(const StreamEvent& event) override;
    void takeRow(const Run& run);

    StreamSource& rows_;
    VideoFormat video_;
    FrameBuffer frame_;
    DirectSender sender_;
    EventQueue lines_;
    unsigned plane_ = 0;
    unsigned row_ = 0;
    size_t column_ = 0;
};

} // namespace axv
