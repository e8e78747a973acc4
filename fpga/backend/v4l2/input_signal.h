#pragma once

#include <optional>
#include <string>

#include <linux/videodev2.h>

#include "fpga/backend/v4l2/port.h"
#include "fpga/video/timing.h"

namespace axv::v4l2 {

/// Watches where a capture port's video comes from: a receiver with DV timings, an output node of
/// the same media graph, or something that cannot tell, and so counts as always there.
class InputSignal {
public:
    explicit InputSignal(Port& port);

    /// Sets the receiver to the signal, for which the port must have no buffers. False without one.
    bool acquire();
    /// Why acquire() last failed, as a sentence.
    const std::string& trouble() const { return trouble_; }

    /// Its size is not ours to choose.
    bool dictatesSize() const { return timings_ || sender_; }
    std::optional<VideoTiming> timing() const;
    std::optional<Fraction> rate() const;

    /// To poll for POLLPRI; negative if it has no events.
    int eventFd() const { return subscribed_ ? receiver_.fd() : -1; }
    /// Takes the events. True if the signal is no longer the one that was acquired.
    bool takeEvents();
    /// The same without events, for a stream that has fallen silent.
    bool hasChanged() const;
    /// The part of that which is to be asked for each frame: an output node sends no events.
    bool senderHasChanged() const;

private:
    int query(v4l2_dv_timings& timings) const;
    v4l2_dv_timings corrected(v4l2_dv_timings timings) const;

    Port& port_;
    const DeviceNode& receiver_;
    std::optional<VideoNode> sender_;
    bool subscribed_ = false;
    std::optional<v4l2_dv_timings> timings_;
    PadFormat sent_{}; // By the sender or the receiver.
    std::string trouble_;
};

} // namespace axv::v4l2
