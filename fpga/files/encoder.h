#pragma once

#include <array>

#include "fpga/base/byte_queue.h"
#include "fpga/base/limits.h"
#include "fpga/stream/stream.h"

namespace axv {

/// The data of a clock whose run has none.
inline constexpr std::array<uint8_t, limits::kTdataBits / 8> kAllLow{};

/// One format's way of turning events into bytes.
class Encoder {
public:
    virtual ~Encoder() = default;

    /// Appends what every file starts with.
    virtual void begin(ByteQueue& out) = 0;
    /// Runs come after a Describe, and fit it. FrameEnd, Silence and End may be taken back and come
    /// again, so they must change no state, and stay within PIPE_BUF bytes.
    virtual void encode(const StreamEvent& event, ByteQueue& out) = 0;
};

} // namespace axv
