#pragma once

#include "fpga/stream/stream.h"
#include "fpga/transport/line_packer.h"

namespace axv {

/// Sends pictures a line at a time, without a DMA core, and so without any core's limits.
class DirectSender {
public:
    DirectSender(const BusFormat& bus, const VideoFormat& video);

    /// The lines of a frame or field, and its FrameEnd.
    Flow send(const ConstFrameView& field, StreamSink& output);
    bool isCopy() const { return packer_.isCopy(); }

private:
    LinePacker packer_;
    size_t lineBeats_;
    size_t lineBytes_;
};

} // namespace axv
