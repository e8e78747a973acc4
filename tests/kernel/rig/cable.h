#pragma once

#include "fpga/stream/stream.h"

namespace axv::rig {

/// A stream that the guest can cut.
struct Cable : StreamSink {
    Flow put(const StreamEvent& event) override { return cut ? Flow::Ok : end->put(event); }

    StreamSink* end = nullptr;
    bool cut = false;
};

} // namespace axv::rig
