#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>

#include "fpga/stream/frame_assembler.h"
#include "fpga/stream/framing_checker.h"
#include "fpga/stream/size_meter.h"

namespace axv {

/// Reads a stream one frame or field at a time, judging it on the way.
class FieldReader {
public:
    struct Options {
        Timeout timeout;
        /// The stream may never end, so a missing SOF or EOL is a fault once the timeout passes.
        bool endless = false;
    };

    /// What came of reading one field.
    struct Outcome {
        bool lost = false; // It was cut off, and the picture is no good.
        bool damaged = false;
        AuxPackets aux;
    };

    /// `onDescribe` is called between fields, and answers with setKnownExtent() and program().
    FieldReader(StreamSource& input, Options options, Waiter& waiter, Reporter& reporter,
                std::function<void(const StreamDescription&)> onDescribe);

    void setKnownExtent(FrameExtent known) { meter_.setKnown(known); }
    /// Of the field that awaitStart() found, if the stream had to be measured and could be.
    std::optional<FrameExtent> measuredExtent() const { return meter_.extent(); }
    void program(const std::optional<ProgrammedSize>& size) { checker_.program(size); }

    /// Reads up to the next SOF.
    Flow awaitStart();
    /// These describe the field that awaitStart() found.
    uint64_t index() const { return checker_.frame(); }
    const FrameStart& start() const { return start_; }
    bool followsGap() const { return followsGap_; }

    /// Unpacks that field. It needs a programmed size.
    Flow read(FrameAssembler& assembler, const FrameView& target, Outcome& outcome);
    /// Drops that field, for which no size could be programmed.
    void skip();
    /// Says that the stream's end cost video, which is no loss if it is the end of a window.
    void reportLossAtEnd(const std::string& text);

private:
    using Clock = std::chrono::steady_clock;

    Flow fetch(Timeout timeout);
    void handleBetweenFields();
    void handleFrameEnd();
    bool endsField(Outcome& outcome);
    bool passOnNotice();
    bool droppedForTooLong();
    void reportSilence(const std::string& message);

    SizeMeter meter_;
    Options options_;
    Waiter& waiter_;
    Reporter& reporter_;
    std::function<void(const StreamDescription&)> onDescribe_;
    FramingChecker checker_;

    StreamEvent event_;
    bool holdsEvent_ = false;
    FrameStart start_;
    bool awaitsFirstBeat_ = false; // Since a FrameStart.
    bool endIsPromised_ = false;   // The protocol marks the end of every field.
    bool followsGap_ = false;
    bool endsWindow_ = false;
    bool sawBeats_ = false;
    bool silent_ = false;
    bool faultSinceLastField_ = false;
    std::optional<Clock::time_point> droppingSince_;
};

} // namespace axv
