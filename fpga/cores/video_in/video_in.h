#pragma once

#include <optional>
#include <vector>

#include "fpga/cores/kit/timing_model.h"
#include "fpga/cores/video_in/fifo.h"
#include "fpga/stream/event_queue.h"
#include "fpga/stream/stream.h"

namespace axv {

/// Video In to AXI4-Stream (PG043): ClockedRuns in, a Run for each line out.
/// docs/cores/video-in.md says what is modelled.
class VideoIn : public StreamSink {
public:
    /// `output` is a model, whose refusal is TREADY low. `reporter` hears of overflows, once a
    /// frame. Without a `detector`, the core is always enabled.
    VideoIn(const VideoInSettings& settings, StreamSink& output, Reporter& reporter,
            TimingDetector* detector = nullptr);

    /// Always Ok, since a wire cannot wait. Throws on a Run.
    /// A line that goes straight to the output stays valid until the next ClockedRun.
    Flow put(const StreamEvent& event) override;

    /// Gives the next line SOF, as a vertical sync would.
    void armSof() { sofArmed_ = true; }
    /// For a new video clock. Empties the FIFO.
    void setSettings(const VideoInSettings& settings);

private:
    void describe(const StreamDescription& description);
    void take(const ClockedRun& run);
    void startLine(uint8_t signals);
    void append(const ClockedRun& run);
    void sendLine(bool complete);
    void reportOverflow(size_t kept);
    void endFrame();
    void breakOff();
    void flush();
    bool offer(const StreamEvent& event);
    void send(const StreamEvent& event);

    VideoInSettings settings_;
    FifoLevel fifo_;
    StreamSink& output_;
    Reporter& reporter_;
    TimingDetector* detector_;
    VideoHints video_;
    size_t beatBytes_ = 1;

    std::optional<uint8_t> levels_;
    bool sofArmed_ = false;
    bool inFrame_ = false;
    bool frameSent_ = false; // Some of it, at least.
    bool overflowed_ = false;
    std::optional<FrameStart> nextStart_;
    std::optional<FrameStart> start_;
    uint64_t frames_ = 0;
    uint64_t lines_ = 0;

    std::vector<uint8_t> line_;
    size_t lineBeats_ = 0;
    size_t lastLineBeats_ = 0;
    size_t wholeLineBeats_ = 0; // Of the last line that was seen to begin and end.
    bool sawLineStart_ = false;
    EventQueue refused_;
    size_t refusedBeats_ = 0;
};

} // namespace axv
