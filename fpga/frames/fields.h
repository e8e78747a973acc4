#pragma once

#include "fpga/frames/frame_info.h"
#include "fpga/stream/stream.h"
#include "fpga/video/video_format.h"

namespace axv {

/// Calls `send(view, start)` for what a buffer is on the bus: itself, or its two fields in turn.
template <typename Send>
Flow forEachField(const VideoFormat& video, const ConstFrameView& frame, const FrameInfo& info,
                  Send&& send)
{
    FrameStart start{info.time, info.duration, info.field, info.aux[0], info.corrupted};
    if (video.scan != Scan::Interleaved) {
        append(start.aux, info.aux[1]);
        return send(frame, start);
    }

    start.field = video.firstField;
    if (info.duration)
        start.duration = *info.duration / 2;
    if (const Flow flow = send(frame.field(*start.field), start); flow != Flow::Ok)
        return flow;

    start.field = opposite(video.firstField);
    start.aux = info.aux[1];
    if (info.duration) {
        if (start.time)
            *start.time += *start.duration;
        start.duration = *info.duration - *start.duration;
    }
    return send(frame.field(*start.field), start);
}

} // namespace axv
