#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "fpga/backend/rtl/rtl_run.h"
#include "fpga/frames/element_services.h"
#include "fpga/frames/frame_source.h"

namespace axv {

/// The request of a cross-check's second run: the same design, under another timing.
RtlRequest underStress(RtlRequest request, const Binding& binding);

/// Reads the frames of a second run on a thread of its own, and sets them against the first run's.
/// All calls come from the thread that reads the first.
class CrossCheck : private Reporter {
public:
    using Opener = std::function<std::unique_ptr<FrameSource>(const ElementServices&)>;

    /// `open` makes the source of `second`'s frames.
    CrossCheck(RtlRun& first, RtlRun& second, const Opener& open, const ElementServices& services);
    ~CrossCheck() override;
    CrossCheck(const CrossCheck&) = delete;
    CrossCheck& operator=(const CrossCheck&) = delete;

    void configure(const VideoFormat& format);
    /// A frame of the first run.
    void take(const ConstFrameView& picture, uint64_t index);
    /// The first run has ended. It waits for the second.
    Flow finish();

private:
    struct Frame {
        uint64_t index = 0;
        std::unique_ptr<FrameBuffer> pixels;
        uint64_t picture = 0;      // As the second run's tracer knows it.
        std::vector<Fault> faults; // The first of each kind since the frame before.
    };

    // On the second run's thread.
    void fault(const Fault& fault) override;
    void readSecond() noexcept;
    bool readFrame();
    std::optional<VideoFormat> awaitFormat();

    std::unique_ptr<FrameBuffer> bufferLike(const Layout& layout, unsigned width, unsigned height);
    Flow awaitSecond(const std::function<bool()>& isEnough);
    void judge();
    void judgeFrame(const Frame& first, const Frame& second);
    void judgeEnd();
    bool reportNewFault(const std::vector<Fault>& faults);
    void report(Fault fault);
    void stop();

    RtlRun& first_;
    RtlRun& second_;
    Waiter& waiter_;
    Reporter& reporter_;
    bool isGenerator_;
    bool isOver_ = false;
    bool firstHasEnded_ = false;
    std::deque<Frame> firsts_;
    uint64_t compared_ = 0;

    std::mutex mutex_; // For the following.
    std::condition_variable changed_;
    std::optional<VideoFormat> format_;
    std::deque<Frame> seconds_;
    std::vector<std::unique_ptr<FrameBuffer>> spare_;
    std::vector<Fault> faults_;
    std::string error_;
    bool secondHasEnded_ = false;
    bool isStopping_ = false;

    EventFd news_;
    Waiter secondWaiter_;
    std::unique_ptr<FrameSource> source_;
    VideoFormat secondFormat_;
    std::thread thread_;
};

} // namespace axv
