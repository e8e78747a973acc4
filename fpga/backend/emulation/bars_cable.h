#pragma once

#include <optional>

#include "fpga/cores/kit/clocked_source.h"
#include "fpga/pattern/pattern_generator.h"

namespace axv {

/// A cable with colour bars on it.
class BarsCable {
public:
    BarsCable(Scheduler& scheduler, StreamSink& input) : source_(scheduler)
    {
        source_.output().connect(input);
    }

    /// Of `video`, the width and colorimetry count. A mono bus carries `mosaic`, if there is one.
    void plug(const BusFormat& bus, const VideoTiming& timing, const VideoFormat& video,
              std::string_view mosaic)
    {
        // Every line of bars is alike, but for 4:2:0's lines without chroma.
        const FrameView bars = bars_.emplace(bus.layout(), video.width, 2).view();
        PatternGenerator(*bars.layout, bars.width, bars.height, video.colorimetry,
                         bus.family == ColorFamily::Mono ? mosaic : "")
            .draw({}, 0, bars);
        const size_t lineBytes = bars.layout->rowBytes(0, bars.width);
        source_.plug({bus.settings()}, timing, [bars, lineBytes](uint64_t, unsigned, unsigned row) {
            return std::span<const uint8_t>(bars.row(0, row % 2), lineBytes);
        });
    }
    void unplug() { source_.unplug(); }

private:
    std::optional<FrameBuffer> bars_;
    ClockedSource source_;
};

} // namespace axv
