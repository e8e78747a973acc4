#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "fpga/check/frame_checker.h"
#include "gst/object/pad_probe.h"
#include "gst/reports/error_watch.h"
#include "gst/reports/foreign_watch.h"
#include "gst/reports/ticker.h"

namespace axv::gst {

/// One run of a FrameChecker in a pipeline. It tells the checker what the elements around it know,
/// and has a thread that keeps the report current and watches duration-ms while no frames come.
class CheckRun {
public:
    /// Throws as FrameChecker does. `onTimeUp` is called once, on that thread.
    CheckRun(GstElement* element, const CheckSettings& settings, Reporter& reporter,
             std::function<void()> onTimeUp);

    /// From any thread.
    void setPlaying(bool playing);

    // The rest is for the streaming thread. Where one throws, the run has ended.
    void setFormat(const VideoFormat& format, const RawFrameLayout& layout);
    void check(const ConstFrameView& picture, bool flagged, const FrameTimes& times);
    void add(const StreamEvent& notice);
    void flush();
    /// Why the run should end by itself now, if it should.
    std::optional<Ending> dueEnding();
    /// An error elsewhere, or the end of duration-ms, overrules `ending`.
    void finish(Ending ending);
    void abandon(const std::string& error);

    bool hasEnded() const { return checker_.hasEnded(); }
    /// Once it has ended.
    const Report& report() const { return checker_.report(); }
    const CheckSettings& settings() const { return checker_.settings(); }

private:
    using Clock = std::chrono::steady_clock;

    /// Holds what the checker says until the lock is free, since passing it on can block.
    struct Outbox : Reporter {
        explicit Outbox(Reporter& reporter) : target(reporter) {}

        void fault(const Fault& fault) override { faults.push_back(fault); }
        void passOn(const BackendNote& note) override { target.passOn(note); }
        void count(Tally tally, uint64_t amount) override { target.count(tally, amount); }
        void announce(const std::string& text) override { target.announce(text); }
        void warn(const std::string& text) override { warnings.push_back(text); }
        void deliver();

        Reporter& target;
        std::vector<Fault> faults;
        std::vector<std::string> warnings;
    };

    struct Stopwatch {
        Clock::duration read() const;

        Clock::duration before{};
        std::optional<Clock::time_point> since; // While playing.
    };

    template <typename Action>
    void locked(const Action& action);
    Surroundings survey();
    void blockQosAt(GstPad* pad);
    void takeForeignNews(bool betweenFrames);
    std::optional<Clock::duration> timeLeft() const;
    Clock::duration tick();
    void refreshReport();

    GstElement* element_;
    std::function<void()> onTimeUp_;
    Locked<Stopwatch> stopwatch_;
    ErrorWatch errors_;
    Outbox outbox_;

    std::mutex mutex_; // For these, which the ticker uses too.
    FrameChecker checker_;
    ForeignWatch foreign_;
    std::optional<Branch> upstream_;
    std::map<GstPad*, PadProbe> qosBlocks_;
    bool isInVain_ = false; // An emulation that nobody asked for would run for ever.

    bool surveyIsDue_ = true;
    bool hadFrame_ = false; // Since the start or a flush.
    Clock::time_point reportIsDue_;
    std::optional<Ticker> ticker_;
};

} // namespace axv::gst
