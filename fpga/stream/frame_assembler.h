#pragma once

#include "fpga/stream/bus_format.h"
#include "fpga/stream/framer.h"
#include "fpga/video/repacker.h"

namespace axv {

/// Unpacks the runs of a frame, or of a field, where a Framer placed them. What never came is
/// black.
class FrameAssembler {
public:
    FrameAssembler(const BusFormat& bus, const VideoFormat& video);

    void begin(const FrameView& target);
    void put(const Run& run, const Framer::Placement& placement);
    void finish();

private:
    void unpackLine(const uint8_t* beats);
    void unpackPartialLine();

    FrameBuffer black_; // Both of these are one band, on the bus.
    FrameBuffer gathered_;
    Repacker unpacker_;
    size_t lineBytes_;
    unsigned bandLines_;

    FrameView target_;
    unsigned line_ = 0;
    size_t gatheredBytes_ = 0;
};

} // namespace axv
