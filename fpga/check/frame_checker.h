#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "fpga/check/golden.h"
#include "fpga/check/latency.h"
#include "fpga/check/picture_watch.h"
#include "fpga/check/report_file.h"
#include "fpga/check/stamp_judge.h"
#include "fpga/check/timing_watch.h"
#include "fpga/check/upstream_ledger.h"
#include "fpga/check/warm_up.h"

namespace axv {

/// How a run came to its end.
enum class Ending : uint8_t {
    Stopped,    // Before the video's end, or by an error.
    Whole,      // The video ran to its own end.
    Unwanted,   // No more was wanted here or downstream, so later frames are not lost.
    Duration,   // duration-ms has passed.
    MostFaults, // max-faults was reached.
};

/// One run of framecheck: frames and what upstream says of them go in, and a report comes out.
class FrameChecker {
public:
    /// Replaces an earlier run's report with one that says `incomplete`.
    static void withdrawReport(const CheckSettings& settings, const std::string& name);

    /// Reads the inputs and tries the outputs. From here on the report on disk is this run's: if
    /// this or a later call throws, it says why, and until finish() it says `incomplete`.
    FrameChecker(CheckSettings settings, std::string name, Reporter& reporter);

    void add(const Fault& upstream);
    /// From an element that keeps no journal.
    void addForeign(const Fault& upstream);
    void add(const BackendNote& note);
    void addWarning(const std::string& element, const std::string& text);
    /// These two make up for notes and faults that were lost on their way here. The first says
    /// which faults are older than this run.
    void discountFaults(const Surroundings& around) { ledger_.discount(around); }
    void learn(Surroundings around);
    /// Of the simulation whose frames come here, or null.
    void setCycleFinder(const std::shared_ptr<CycleFinder>& finder) { cycleFinder_ = finder; }
    /// For the end of the run: it counts only if no other fault may be the same.
    void addUnlessExplained(const Fault& fault) { unexplained_ = fault; }

    /// `layout` is how a raw reference holds such frames.
    void setFormat(const VideoFormat& format, const RawFrameLayout& layout);
    /// `flagged` frames are known upstream to be damaged.
    void check(const ConstFrameView& picture, bool flagged = false, const FrameTimes& times = {});
    /// After a seek, frames are missing for good reason.
    void resynchronize();

    /// Why the run should end now, if it should: by max-faults or by expected-frames.
    std::optional<Ending> dueEnding() const;
    /// These two end the run and write its files. Once it has ended, they do nothing.
    void finish(Ending ending);
    void abandon(const std::string& error);

    bool hasEnded() const { return ended_; }
    const Report& report() const { return report_; }
    /// What the report would be if the run were stopped now.
    Report reportSoFar() const;
    /// Null if there is none.
    const std::shared_ptr<ReportFile>& reportFile() const { return reportFile_; }
    const CheckSettings& settings() const { return settings_; }

private:
    void openFiles();
    void checkFrame(const ConstFrameView& picture, bool flagged, bool explained,
                    const FrameTimes& times);
    void followStampNotes();
    std::span<const StampRun> readStamps(const ConstFrameView& picture);
    std::optional<uint64_t> firstFrame() const;
    bool warmsUp(std::span<const StampRun> runs);
    StampFinding placeFrame(std::span<const StampRun> runs);
    std::optional<StampGeometry> stampIn(const ConstFrameView& picture) const;
    std::optional<Fault> judgePixels(StampFinding& finding, const ConstFrameView& picture);
    void watchPicture(uint64_t frame, const ConstFrameView& picture);
    void watchTimes(const StampFinding& finding, StampLog::Clock::time_point arrival,
                    const FrameTimes& times);
    uint64_t framesByCount() const { return report_.frames + shift_.nearest; }
    uint64_t framesPassed() const;
    void judgeBox();
    void judgeLength(Ending ending);
    std::vector<Fault> missingFaults(Ending ending) const;
    void settleSequence();
    void raise(const Fault& fault);
    void raise(Fault fault, const ConstFrameView& picture, bool wasCompared);
    void addPictures(const Fault& fault, const ConstFrameView& picture, bool wasCompared);
    Fault named(Fault fault) const;
    void sumUp(Report& report) const;
    void writeFinalReport();
    template <typename Action>
    void recordingErrors(const Action& action);

    CheckSettings settings_;
    std::string name_;
    Reporter& reporter_;
    Report report_;
    std::shared_ptr<ReportFile> reportFile_;
    bool ended_ = false;

    UpstreamLedger ledger_;
    std::weak_ptr<CycleFinder> cycleFinder_;
    ArrivedFrame arrived_;
    uint64_t framesAtFlush_ = 0;
    bool upstreamFaulted_ = false;    // Since the latest frame.
    std::optional<Fault> unpictured_; // The first of those faults that has a line.
    bool starved_ = false;            // Upstream has had no data.
    std::optional<StampLog::Clock::time_point> faultsMissingSince_;
    std::optional<Fault> unexplained_;
    WarmUp warmUp_;
    uint64_t judgedFrames_ = 0;
    Golden::Shift shift_; // Without stamps: the frames that were lost in the warm-up.

    std::string shape_;
    Colorimetry colorimetry_;
    std::optional<StampReader> stampReader_;
    bool stampsAreDue_;
    bool hasMirroredStamp_ = false; // Those who compare pictures have been told.
    bool hasStampPlace_ = false;    // It has been looked at, for this format.
    std::string movedStamps_;
    SequenceTracker sequence_;
    bool sequenceIsNew_ = true; // Since the start or a flush, no frame was judged.
    bool wasFlushed_ = false;   // After a frame.
    StampLog::Clock::time_point readySince_ = StampLog::Clock::now();
    std::map<uint64_t, uint64_t> stampNotes_; // The next stamp, by the id of its log.
    std::optional<uint64_t> notedStamp_;
    std::optional<uint64_t> highestStamp_;
    uint64_t framesAtHighest_ = 0;
    uint64_t stampLogId_ = 0;
    std::shared_ptr<const StampLog> stampLog_;
    LatencyMeter latency_;
    bool latencyIsByTimestamps_ = false;
    std::optional<TimingWatch> timing_;
    std::optional<PictureWatch> pictures_;

    std::optional<Golden> golden_;
    std::optional<Aligner> aligner_; // While there are no stamps.
    std::optional<PictureBytes> bytes_;
    std::optional<ChecksumWriter> checksums_;
    FileLock checksumsMark_;
};

} // namespace axv
