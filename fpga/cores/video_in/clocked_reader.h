#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/cores/video_in/video_in.h"
#include "fpga/stream/raster_meter.h"
#include "fpga/stream/raster_survey.h"

namespace axv {

/// Clocked video from a file or link as a UG934 stream, through Video In and a timing detector.
///
/// Unlike the cores it loses no frame to locking: where the description lacks the size or scan, it
/// holds lines back until they are measured. Faults come as events.
class ClockedReader : public StreamSource,
                      private StreamSink,
                      private Reporter,
                      private TimingDetector {
public:
    /// `pixelsPerClock` overrides the description's, unless it is 0.
    explicit ClockedReader(StreamSource& clocked, unsigned pixelsPerClock = 0,
                           const VideoInSettings& settings = {});

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override;

    /// The latest that was measured, in pixels and without a clock. A recording of a single frame
    /// has one only at its end.
    const std::optional<VideoTiming>& timing() const { return timing_; }
    /// In pixels: what a capture shows even if it is too short for timing().
    SeenTiming seenTiming() const;

private:
    /// A frame or field that is being held back.
    struct Picture {
        uint64_t number = 0; // The meter's. 0 came before any vertical sync, and may be partial.
        size_t firstLineBeats = 0;
        unsigned rows = 0;
        bool ended = false;
    };

    // Video In's surroundings.
    Flow put(const StreamEvent& event) override;
    void fault(const Fault& fault) override;
    void passOn(const BackendNote& /*note*/) override {}
    void count(Tally /*tally*/, uint64_t /*amount*/) override {}
    void announce(const std::string& /*text*/) override {}
    void warn(const std::string& /*text*/) override {}
    void sense(const ClockedRun& run) override;
    bool locked() const override { return true; }
    std::optional<unsigned> field() const override { return meter_.field(); }

    void take(const StreamEvent& event);
    void endWindow(End::How how);
    void noteTiming();
    void notePicture(const Run& run);
    bool needsMeasuring() const;
    bool knowsEnough() const;
    void release();
    void judgeGeometry(const VideoHints& measured);
    VideoHints measuredHints() const;
    bool leadFillsAMode() const;
    bool leadIsWhole(const VideoHints& video) const;
    void replay(EventQueue& held, const VideoHints& video);
    std::optional<Field> fieldOf(const Picture& picture, const VideoHints& video) const;
    unsigned pixelsPerClock() const;

    StreamSource& clocked_;
    unsigned pixelsPerClock_;
    VideoIn videoIn_;
    RasterMeter meter_;
    std::optional<VideoTiming> timing_;
    RasterSurvey survey_; // Until there is a timing.

    std::shared_ptr<const StreamDescription> given_;     // Upstream's.
    std::shared_ptr<const StreamDescription> described_; // Ours.
    bool fieldsAreLabelled_ = false;
    bool sawActiveVideo_ = false;
    bool isAbsurd_ = false;
    uint64_t firstFrame_ = 0; // The number of the meter's picture 1.

    std::optional<Run> line_; // Comes before the queue, and still lies in Video In.
    EventQueue queue_;
    bool holding_ = false;
    uint64_t heldBytes_ = 0;
    std::vector<Picture> held_;
};

} // namespace axv
