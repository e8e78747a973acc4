#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/base/recycling_queue.h"
#include "fpga/stream/framer.h"
#include "fpga/stream/stream.h"

namespace axv {

struct VideoOutSettings {
    unsigned fifoDepth = 1024;   // Beats.
    unsigned pixelsPerClock = 1; // Sizes are described and named in pixels.
    /// The timing's picture, if it is known beforehand. It is counted from the signals in any case.
    std::optional<FrameExtent> raster;
    uint64_t firstPicture = 0; // The number that faults give it.
    /// The raster starts with the stream, so a frame is due in its very first picture.
    bool startsLocked = false;
};

/// AXI4-Stream to Video Out: puts the lines of a stream into a generator's raster.
/// docs/cores/video-out.md says what is modelled.
class VideoOut : public StreamSink {
public:
    VideoOut(const VideoOutSettings& settings, StreamSink& output, Reporter& reporter);

    /// The stream. TimedOut while the FIFO is full.
    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override { return "Video Out's FIFO is full."; }

    /// Takes the generator's events, with each row as one run. Each goes to the output, rows with
    /// their data, and the output's answer comes back.
    StreamSink& timingInput() { return timingInput_; }
    /// The generator's clock enable: false until the FIFO has first been half full.
    bool wantsTiming() const { return started_; }

    /// Whether `line` would go through the FIFO into `row` without waiting there.
    bool canPass(const Run& line, const ClockedRun& row) const;
    /// Does just that, without a copy.
    Flow pass(const Run& line, const ClockedRun& row);
    /// Whether the FIFO has a whole line.
    bool hasLine() const;

    bool locked() const { return locked_; }
    /// A sentence, with both sizes if they differ.
    std::string whyUnlocked() const;

private:
    class TimingInput : public StreamSink {
    public:
        explicit TimingInput(VideoOut& core) : core_(core) {}
        Flow put(const StreamEvent& event) override { return core_.drive(event); }
        std::string whyBlocked() const override { return core_.output_.whyBlocked(); }

    private:
        VideoOut& core_;
    };

    struct Line {
        std::vector<uint8_t> data;
        uint64_t beats = 0;
        bool startsFrame = false;
        bool complete = false;
    };
    /// The frame that is coming in.
    struct Arrival {
        bool open = false;
        bool dropping = false;
        FrameExtent extent; // The first line's length, and the lines so far.
        uint64_t beats = 0; // Of the line after them.
    };

    void expect(const VideoHints& video);
    Flow takeRun(const Run& run);
    void count(const Run& run);
    void store(const Run& run);
    void endArrival();
    void judgeSize();
    bool primed() const;

    Flow drive(const StreamEvent& event);
    bool startsPicture(const ClockedRun& run) const;
    void follow(const ClockedRun& run);
    void endPicture();
    bool prepareRow(unsigned row, uint64_t clocks);
    void giveUpFrame(unsigned row, uint64_t clocks);
    void popLine();
    void dropFrame();
    void report(Fault fault, unsigned row);

    VideoOutSettings settings_;
    StreamSink& output_;
    Reporter& reporter_;
    TimingInput timingInput_{*this};

    RecyclingQueue<Line> fifo_;
    uint64_t level_ = 0;
    Arrival arrival_;
    bool ended_ = false;
    std::optional<FrameExtent> stream_; // Of the last whole frame.
    bool sizeWasRight_ = false;
    bool sizeIsWrong_ = false;

    std::optional<FrameExtent> raster_;
    uint8_t levels_ = 0;
    FrameExtent picture_; // So far.
    uint64_t pictures_ = 0;
    bool started_ = false;
    bool locked_ = settings_.startsLocked;
};

} // namespace axv
