#pragma once

#include <exception>
#include <mutex>
#include <thread>

#include "fpga/backend/v4l2/buffer_importer.h"
#include "fpga/backend/v4l2/filter_pump.h"

namespace axv::v4l2 {

/// What the two ends of a filter share: both ports, and a thread that keeps their queues going
/// while the ends' own threads are busy elsewhere.
class FilterDevice {
public:
    /// How many pictures may be on their way at a time.
    static constexpr unsigned kMostUnfinished = 4;

    /// All that is behind the lock.
    struct State {
        std::optional<VideoFormat> inputFormat;
        std::optional<BufferImporter> loader;
        std::optional<OutputQueue> output;
        std::optional<CaptureQueue> capture;
        std::optional<FilterPump> pump;
        bool importWasRefused = false;
        uint64_t written = 0;
        bool ended = false;
    };

    /// Holds the lock, and wakes the device's thread when it lets go.
    class Access {
    public:
        explicit Access(FilterDevice& device);
        ~Access() { device_.work_.raise(); }
        Access(const Access&) = delete;
        Access& operator=(const Access&) = delete;

        State* operator->() const { return &device_.state_; }
        State& operator*() const { return device_.state_; }

    private:
        FilterDevice& device_;
        std::lock_guard<std::mutex> lock_;
    };

    /// `node` is a memory-to-memory node, or the output node of a pair.
    FilterDevice(const std::shared_ptr<const VideoNode>& node, const PortOptions& options,
                 ElementServices input);
    ~FilterDevice();
    FilterDevice(const FilterDevice&) = delete;
    FilterDevice& operator=(const FilterDevice&) = delete;

    /// Throws whatever has ended the device's thread.
    Access access() { return Access(*this); }
    Port& inputPort() { return in_; }
    Port& outputPort() { return out_; }
    const ElementServices& inputHost() const { return inputHost_; }
    Timeout timeout() const { return timeout_; }

    /// Both queues must be there.
    void startPump(State& state);

    /// Waits, for the end that has that direction, until `done` says so under the lock.
    Flow waitUntil(Direction end, Waiter& waiter, Timeout timeout,
                   const std::function<bool(State&)>& done);
    /// Makes the capture end look at the state again.
    void wakeCaptureEnd() { forCaptureEnd_.raise(); }

private:
    void run();
    Flow turn(bool& deviceIsReady);

    ElementServices inputHost_;
    Timeout timeout_;
    Port in_;
    Port out_;

    std::mutex mutex_;
    State state_;
    std::exception_ptr failure_;
    EventFd work_;
    EventFd forOutputEnd_;
    EventFd forCaptureEnd_;
    Waiter waiter_;
    std::thread thread_;
};

} // namespace axv::v4l2
