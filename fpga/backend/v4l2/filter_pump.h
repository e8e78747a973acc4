#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "fpga/backend/v4l2/cadence.h"
#include "fpga/backend/v4l2/capture_queue.h"
#include "fpga/backend/v4l2/output_queue.h"
#include "fpga/backend/v4l2/watchdog.h"
#include "fpga/stream/fault.h"

namespace axv::v4l2 {

/// Moves pictures through a device that has an output queue and a capture queue. It never waits.
///
/// A memory-to-memory node gives a buffer for each job, and so does a pair whose DMAs step. Any
/// other pair of Xilinx's nodes does not: the read channel repeats its last picture, and the write
/// channel captures the repeats too. There the pump queues the repeats itself, and counts: the nth
/// buffer in is the nth buffer out, or the one after it if the blanking is too short for the
/// driver's interrupt handler. So each job is sent twice, and the second result is kept. If a queue
/// runs dry or the two fall out of step, the count is lost; it then restarts both, and sends again
/// what has not come out.
class FilterPump {
public:
    /// Makes a picture that the driver has refused into one that it takes; null if not yet.
    using Copier = std::function<OutgoingRef(const Outgoing&)>;

    FilterPump(const VideoNode& node, OutputQueue& output, CaptureQueue& capture,
               const Watchdog& watchdog, Copier copier);

    void add(OutgoingRef picture) { jobs_.push_back(std::move(picture)); }
    /// Pictures that the device has not finished with.
    size_t unfinished() const;
    std::deque<Captured>& results() { return results_; }
    std::deque<Fault>& faults() { return faults_; }

    /// Does all that can be done now. False if the device has given nothing back.
    bool step();
    Nanoseconds slice() const { return watchdog_.slice(); }
    /// Nothing has happened for that long.
    void slicePassed();
    /// Stops the repeats, and so lets go of the last picture. For when nothing is unfinished.
    void rest();

private:
    struct Expected {
        OutgoingRef picture;
        bool isJob = false;
        bool counted = true;  // It is certain which buffer will hold it.
        bool isAlone = false; // Nothing else is sent until the next start, so any buffer will do.
    };

    bool collect();
    bool collectSent();
    void accept(Captured captured);
    bool isInStep(const Captured& captured);
    bool mayStartJob() const;
    bool startJob(OutgoingRef picture);
    void repeat(bool isJob);
    void pushOut();
    bool isPair() const { return node_.parks() || node_.steps(); }
    size_t jobsInside() const;
    void restart();

    const VideoNode& node_;
    OutputQueue& output_;
    CaptureQueue& capture_;
    Copier copier_;
    Watchdog watchdog_;
    Cadence cadence_;

    std::deque<OutgoingRef> jobs_;
    std::deque<Expected> expected_;  // Only for a pair.
    std::deque<Nanoseconds> sentAt_; // Of those of them that the read channel has finished.
    std::optional<Nanoseconds> lastSentAt_;
    std::optional<Nanoseconds> lag_; // From one channel's first interrupt to the other's.
    OutgoingRef last_;
    Nanoseconds lastJobAt_{};
    bool countIsLost_ = false;
    std::deque<Captured> results_;
    std::deque<Fault> faults_;
    uint64_t delivered_ = 0;
};

} // namespace axv::v4l2
