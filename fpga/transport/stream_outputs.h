#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "fpga/frames/element_services.h"
#include "fpga/stream/injector.h"
#include "fpga/stream/protocols.h"
#include "fpga/transport/stream_options.h"

namespace axv {

/// Gives each event to every sink that still takes any. Without sinks it discards.
class StreamTee : public StreamSink {
public:
    explicit StreamTee(Reporter& reporter) : reporter_(reporter) {}

    /// `farewell`, unless empty, tells of the loss if that sink ends before the stream does.
    void add(std::unique_ptr<StreamSink> sink, std::string farewell);

    /// Flow::End once all of them have ended. After a failure some may have had the event.
    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override { return branches_[blocked_].sink->whyBlocked(); }

private:
    struct Branch {
        std::unique_ptr<StreamSink> sink;
        std::string farewell;
        bool ended = false;
    };

    Reporter& reporter_;
    std::vector<Branch> branches_;
    size_t blocked_ = 0;
};

/// Where an emulated sink's stream goes: through `inject` and its protocol's encoder, into
/// `location` and `link`.
class StreamOutputs {
public:
    /// Is given the encoder, and returns what is to stand between `inject` and that.
    using Stage = std::function<StreamSink&(StreamSink&)>;

    /// Throws at once if the file or link cannot be had.
    StreamOutputs(const OutletOptions& options, const ElementServices& services,
                  const Stage& stage = {});

    /// For the frames themselves, each between begin() and finishFrame().
    StreamSink& sink() { return injector_; }

    /// Each of these three is sent before the next frame, or the end.
    void describe(StreamDescription description);
    void passOn(const StreamEvent& notice);
    void markGap() { gapIsDue_ = true; }
    /// Without TREADY, how long a receiver may hold a field back before it overflows.
    void setSlack(Nanoseconds slack) { slack_ = slack; }

    Flow begin(FrameStart start);
    /// Takes the outcome of sending a frame. A timeout becomes the `blocked` fault, and throws.
    Flow finishFrame(Flow flow);
    Flow end();

private:
    Flow sendWhatIsDue();

    Reporter& reporter_;
    Timeout timeout_;
    Nanoseconds slack_{};
    StreamTee tee_;
    ProtocolEncoder encoder_;
    InjectingSink injector_;
    std::map<uint64_t, AuxPackets> addedPackets_; // By frame.

    std::shared_ptr<const StreamDescription> description_;
    bool descriptionIsDue_ = false;
    bool gapIsDue_ = false;
    EventQueue notices_;
    uint64_t frames_ = 0;
};

} // namespace axv
