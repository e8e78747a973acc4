#pragma once

#include <functional>
#include <memory>

#include "fpga/frames/element_services.h"
#include "fpga/frames/frame_sink.h"
#include "fpga/frames/frame_source.h"

namespace axv {

/// The two ends of the user's IP, which need not give one frame out for each frame in. Each end
/// is called by a thread of its own, and may be destroyed before the other.
///
/// It serves one run of frames in one format. After the end of a stream, a flush or a change of
/// format the element destroys both ends and opens new ones, so flush() is never called.
///
/// 1. `input` is configured, perhaps more than once.
/// 2. `output` is constrained to what downstream fixes, and else to the input's size, rate and
///    scan. If it has an offer by then, it is configured before the first write; otherwise once
///    awaitFrame() has returned Ok.
/// 3. Frames are written and read at the same time. The element times them, in order: of a frame
///    that comes out, it uses `index` only to tell how many were lost before it.
/// 4. `input->drain()` gets out what the IP still holds. After the last such frame, and within
///    the timeout if some never come, `output->awaitFrame()` returns Flow::End. The element
///    reports the frames that are missing.
///
/// The input's Waiter is paused while downstream holds the output up, and the output's while no
/// frame is in the IP, so that neither end times out on the pipeline's account.
struct FrameFilter {
    std::unique_ptr<FrameSink> input;
    std::unique_ptr<FrameSource> output;
    /// Slow work that comes before all else but `backend()`. It waits on the output's Waiter.
    std::function<Flow()> prepare = [] { return Flow::Ok; };
    /// The IP's further input of that number, from 1, or else empty. After `prepare` any thread
    /// may ask; it throws if there is none. The input's thread writes one frame to it before each
    /// of its own, and the two go in together.
    std::function<std::unique_ptr<FrameSink>(unsigned)> furtherInput;
};

/// Each end waits on its own Waiter. Both may report at once.
struct FilterServices {
    ElementServices input;
    ElementServices output;
};

} // namespace axv
