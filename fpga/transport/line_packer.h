#pragma once

#include <span>

#include "fpga/stream/bus_format.h"
#include "fpga/video/repacker.h"

namespace axv {

/// Packs a picture into beats one line at a time, so that they never leave the cache.
class LinePacker {
public:
    LinePacker(const BusFormat& bus, const VideoFormat& video)
        : band_(bus.layout(), video.width, video.pixels->layout.bandLines()),
          packer_(video.pixels->layout, bus.layout(), video.width),
          lineBytes_(bus.beatsPerLine(video.width) * bus.beatBytes())
    {
    }

    /// Valid until the next call.
    std::span<uint8_t> pack(const ConstFrameView& field, unsigned y)
    {
        const FrameView band = band_.view();
        packer_.repackLine(field.band(y), band.band(0), y);
        return {band.row(0, y % band.height), lineBytes_};
    }

    bool isCopy() const { return packer_.isCopy(); }

private:
    FrameBuffer band_;
    Repacker packer_;
    size_t lineBytes_;
};

} // namespace axv
