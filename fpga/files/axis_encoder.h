#pragma once

#include "fpga/files/encoder.h"

namespace axv {

class AxisEncoder : public Encoder {
public:
    void begin(ByteQueue& out) override;
    void encode(const StreamEvent& event, ByteQueue& out) override;
};

} // namespace axv
