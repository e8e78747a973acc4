#pragma once

#include <memory>
#include <vector>

#include "fpga/base/aligned_bytes.h"
#include "fpga/stream/event_queue.h"
#include "fpga/stream/intel/control_plane.h"

namespace axv::intel {

/// Turns whole rasters of clocked video, at one pixel of the bus a clock, into full-raster beats.
/// A beat runs on from one line into the next, and from one frame into the next.
/// A put() that fails loses the rest of the raster, and only a Gap may follow it.
class RasterEncoder : public StreamSink {
public:
    /// `timing` counts pixels of the bus. Throws if a line of it is shorter than a beat.
    RasterEncoder(const BusFormat& bus, const VideoTiming& timing, TimingMode mode,
                  StreamSink& output);

    /// A Describe goes on with this bus in place of its own.
    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override { return output_.whyBlocked(); }

    /// Sends the beat that waits for another raster's first pixels, with blanking in their place.
    Flow finish();

private:
    Flow take(const ClockedRun& run);
    Flow sendLine();
    Flow send(size_t firstBeat, size_t beats, uint8_t user, bool last);
    Flow sendDeferred();
    uint8_t* pixel(size_t index) { return &pixels_[index * plane_.pixelBytes()]; }

    BusFormat bus_;
    size_t linePixels_;
    unsigned lines_;
    TimingMode mode_;
    StreamSink& output_;
    ControlPlane plane_;

    AlignedBytes pixels_; // What the last line left of a beat, and then this line.
    size_t left_ = 0;
    size_t x_ = 0;
    unsigned line_ = 0;
    std::vector<uint8_t> widened_;
    /// While what is left has some of the picture, the end of its frame must wait behind it.
    bool leftIsActive_ = false;
    EventQueue deferred_;
};

} // namespace axv::intel
