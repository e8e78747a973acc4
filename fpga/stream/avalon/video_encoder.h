#pragma once

#include <vector>

#include "fpga/stream/avalon/control_packet.h"
#include "fpga/stream/packet.h"

namespace axv::avalon {

/// Sends each field as a control packet and a video packet.
class VideoEncoder : public StreamSink {
public:
    explicit VideoEncoder(StreamSink& output) : output_(output), packets_(output) {}

    Flow put(const StreamEvent& event) override;

private:
    void describe(const StreamDescription& description);
    Flow sendHeaders();

    StreamSink& output_;
    PacketEncoder packets_;
    Control control_;
    size_t beatBytes_ = 0;
    std::vector<uint8_t> beats_;
};

} // namespace axv::avalon
