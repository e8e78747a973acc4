#pragma once

#include <vector>

#include "fpga/stream/intel/image_info.h"
#include "fpga/stream/stream.h"

namespace axv::intel {

/// Puts metapackets around each field. The stream's description must be a sender's, and complete.
class FullEncoder : public StreamSink {
public:
    explicit FullEncoder(StreamSink& output) : output_(output) {}

    Flow put(const StreamEvent& event) override;

private:
    Flow beginField(const FrameStart& start);
    Flow endField();
    Flow sendAux(bool trailing);
    Flow send(const Metapacket& packet);

    StreamSink& output_;
    ImageInfo info_;
    EndOfField end_;
    AuxPackets aux_;
    uint16_t nextCount_ = 0;
    size_t beatBytes_ = 0;
    std::vector<uint8_t> beats_;
};

} // namespace axv::intel
