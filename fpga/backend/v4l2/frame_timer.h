#pragma once

#include "fpga/backend/v4l2/cadence.h"
#include "fpga/backend/v4l2/capture_queue.h"
#include "fpga/frames/element_services.h"
#include "fpga/frames/frame_info.h"

namespace axv::v4l2 {

/// Numbers and times captured buffers, counts those that are missing, and leaves out those that
/// are not wanted.
class FrameTimer {
public:
    enum class Rate : uint8_t {
        Known,   // The device has said that it runs at the rate of the caps.
        Claimed, // Only the caps say so.
        Wanted,  // It is a generator, of whose frames no more than that are wanted.
    };

    FrameTimer(const VideoNode& node, const ElementServices& services)
        : node_(node), services_(services)
    {
    }

    void configure(const VideoFormat& video, bool fields, Rate rate);
    /// The driver's sequence numbers start again.
    void restarted();
    /// Leaves out the buffers that are done by now, and `more` after them. They are no loss.
    void skipUntilNow(unsigned more);

    /// Empty for a buffer that is to be left out. `next` is the time of its successor, if known.
    std::optional<FrameInfo> judge(const Captured& captured, std::optional<Nanoseconds> next);
    /// A buffer that judge() let pass did not go out after all.
    void lose();

    /// The time between two buffers; zero if it is not known.
    Nanoseconds interval() const;
    uint64_t nextIndex() const { return nextIndex_; }
    /// Where the last frame ended, in running time.
    std::optional<Nanoseconds> nextTime() const { return nextTime_; }

private:
    struct Mark {
        Nanoseconds time;
        std::optional<uint32_t> count;
    };

    struct ClockOffset {
        Nanoseconds toRunningTime;
        Nanoseconds readAt;
        unsigned pauses;
    };

    uint64_t missingBefore(const Captured& captured);
    Nanoseconds runningTimeOf(const Captured& captured);
    void checkRate();

    const VideoNode& node_;
    const ElementServices& services_;
    VideoFormat video_;
    Rate rate_ = Rate::Claimed;
    Nanoseconds period_{}; // Of a buffer, by the caps.

    Cadence cadence_;
    Thinner thinner_;
    std::optional<Nanoseconds> lastSeen_; // Of any buffer.
    std::optional<Mark> lastSound_;
    Nanoseconds skipUntil_{};
    unsigned skipMore_ = 0;
    bool rateChecked_ = false;

    uint64_t nextIndex_ = 0;
    bool discontinuous_ = false;
    std::optional<ClockOffset> offset_;
    Nanoseconds lastTime_{-1};
    std::optional<Nanoseconds> nextTime_;
};

} // namespace axv::v4l2
