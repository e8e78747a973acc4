#pragma once

#include <functional>
#include <optional>

#include "fpga/frames/element_services.h"
#include "fpga/frames/frame_info.h"
#include "fpga/video/repacker.h"
#include "fpga/video/video_format.h"

namespace axv {

/// Shows video at another rate than its own. Each refresh takes the latest frame that is due by
/// its timestamp, so frames repeat or drop whole, and alike in every run.
class RateAdapter {
public:
    /// Gets an interleaved or progressive frame, with the refresh's time.
    using Show = std::function<Flow(const ConstFrameView&, const FrameInfo&)>;

    RateAdapter(const VideoFormat& video, Fraction rate, ElementServices services, Show show);

    Flow write(const ConstFrameView& frame, const FrameInfo& info);
    /// Shows the last frame, if it had no duration by which to be shown or dropped.
    Flow drain();
    /// The next frame starts the refreshes afresh.
    void flush();

private:
    Flow begin(const FrameInfo& info);
    Flow showUntil(Nanoseconds end);
    Flow show();
    void retire();
    Nanoseconds timeOf(uint64_t refresh) const { return *origin_ + timeOfFrame(refresh, rate_); }

    VideoFormat video_;
    Fraction rate_;
    ElementServices services_;
    Show show_;
    FrameBuffer store_;
    Repacker copier_;

    std::optional<Nanoseconds> origin_;
    uint64_t index_ = 0; // Of the frame in the store, which its repeats keep.
    uint64_t refreshes_ = 0;
    Nanoseconds start_{}; // These two are of the frame in the store.
    std::optional<Nanoseconds> end_;
    bool unseen_ = false;
    bool awaitsSecondField_ = false;
};

} // namespace axv
