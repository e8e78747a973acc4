/// framecheck: judges pictures, and collects upstream faults into one report.
///
///     gst-launch-1.0 tpgsrc num-buffers=30 ! framestamp ! framecheck report=qa.xml ! fakesink

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/file_kind.h"
#include "fpga/check/report_html.h"
#include "gst/elements/in_place_element.h"
#include "gst/object/clock_time.h"
#include "gst/object/guard.h"
#include "gst/object/locked.h"
#include "gst/object/register.h"
#include "gst/reports/check_run.h"
#include "gst/reports/element_reporter.h"
#include "gst/reports/host_decoders.h"
#include "gst/reports/pipeline_ender.h"
#include "gst/reports/stream_notices.h"
#include "gst/reports/upstream.h"
#include "plugins/elements.h"

namespace axv::gst {

namespace {

/// As filesink writes a frame that has the usual strides.
RawFrameLayout rawLayoutOf(const GstVideoInfo& info)
{
    RawFrameLayout layout{.bytes = info.size};
    std::copy_n(info.offset, kMaxPlanes, layout.offsets.begin());
    std::copy_n(info.stride, kMaxPlanes, layout.strides.begin());
    return layout;
}

/// What EOS means, by downstream's answer to the last frame.
Ending endingAfter(GstFlowReturn flow)
{
    if (flow == GST_FLOW_ERROR || flow == GST_FLOW_NOT_NEGOTIATED)
        return Ending::Stopped;
    return flow == GST_FLOW_EOS ? Ending::Unwanted : Ending::Whole;
}

class FrameCheck : public InPlaceElement {
public:
    explicit FrameCheck(const Context& context)
        : InPlaceElement(context, GST_MAP_READ),
          reporter_(*this, [this](const StreamEvent& notice) { sendDownstream(toEvent(notice)); })
    {
    }

    /// A bin inside a pipeline tells its elements nothing of a start that failed before READY.
    ~FrameCheck() override
    {
        try {
            CheckSettings settings = settings_.get();
            for (const auto& [path, kind] :
                 {std::pair{&settings.report, &kReportFile}, {&settings.html, &kPageFile}}) {
                if (!mayMissStart_ || !isFileOfKind(*path, *kind) ||
                    std::filesystem::last_write_time(*path) >= created_)
                    path->clear();
            }
            FrameChecker::withdrawReport(settings, name());
        } catch (const std::exception& error) {
            GST_CAT_DEBUG(category(), "%s", error.what());
        }
    }

    static constexpr ElementInfo kInfo{
        "framecheck", "GstFrameCheck", "Frame check", "Filter/Analyzer/Video",
        "Judges the order and pixels of frames, and reports those and upstream faults"};

    static void initClass(GstElementClass* klass)
    {
        InPlaceElement::initClass(klass);
        klass->set_bus = guarded<&FrameCheck::setBus>;
        klass->set_state = guarded<&FrameCheck::setState>;
        GST_BASE_TRANSFORM_CLASS(klass)->submit_input_buffer = guarded<&FrameCheck::submit>;
    }

    static Properties properties()
    {
        using S = CheckSettings;
        constexpr auto kReadOnly =
            static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
        return {
            asPath(setting<FrameCheck, &S::report>(
                {"report", "A report to write: .json, or JUnit .xml"})),
            asPath(setting<FrameCheck, &S::reference>(
                {"reference", "The expected pictures: raw frames, Y4M, numbered PNGs, a file that "
                              "GStreamer decodes, or one picture for every frame"})),
            setting<FrameCheck, &S::tolerance>(
                {"tolerance", "The most that a sample may differ from the reference, or in frozen "
                              "video from the frame before"},
                Range<unsigned>{0, G_MAXUINT16}),
            asPath(setting<FrameCheck, &S::checksums>(
                {"checksums", "A list to write: a CRC-32 per frame"})),
            asPath(setting<FrameCheck, &S::expectedChecksums>(
                {"expected-checksums", "A list of the CRC-32 that each frame must have"})),
            asPath(setting<FrameCheck, &S::diffImage>(
                {"diff-image",
                 "A PNG to write of the first frame that differs from the reference"})),
            setting<FrameCheck, &S::stamps>({"stamps", "Whether frames have stamps"},
                                            "GstAxivideoStamps", kStampUseNames),
            setting<FrameCheck, &S::expectedFrames>(
                {"expected-frames", "How many frames were sent; ends a run whose source cannot "
                                    "end (0 = unknown)"},
                Range<unsigned>{0, G_MAXUINT}),
            setting<FrameCheck, &S::warmUpFrames>(
                {"warm-up-frames", "Frames at the start that may be lost or wrong"},
                Range<unsigned>{0, G_MAXUINT}),
            setting<FrameCheck, &S::durationMs>(
                {"duration-ms", "End the run, and the pipeline, after playing so long (0 = never)"},
                Range<unsigned>{0, G_MAXUINT}),
            setting<FrameCheck, &S::maxFaults>(
                {"max-faults", "End the run, and the pipeline, at so many faults (0 = never)"},
                Range<unsigned>{0, G_MAXUINT}),
            asPath(setting<FrameCheck, &S::html>(
                {"html", "A self-contained page to write, with the report and its pictures"})),
            setting<FrameCheck, &S::minPsnr>(
                {"min-psnr", "The PSNR in dB that each frame must reach, in place of a match with "
                             "the reference (0 = off)"},
                Range<double>{0, 200}),
            setting<FrameCheck, &S::minSsim>(
                {"min-ssim", "The SSIM that each frame must reach, in place of a match with the "
                             "reference (0 = off)"},
                Range<double>{0, 1}),
            setting<FrameCheck, &S::ignore>(
                {"ignore", "Rectangles that are not compared, each as X,Y,W,H, separated by ;"}),
            setting<FrameCheck, &S::border>({"border", "Pixels at each edge that are not compared"},
                                            Range<unsigned>{0, G_MAXUINT16}),
            setting<FrameCheck, &S::maxFrozen>(
                {"max-frozen",
                 "The most frames in a row that may be the same as the one before (0 = off)"},
                Range<unsigned>{0, G_MAXUINT}),
            setting<FrameCheck, &S::maxBlack>(
                {"max-black", "The most frames in a row that may be black (0 = off)"},
                Range<unsigned>{0, G_MAXUINT}),
            setting<FrameCheck, &S::maxLatencyMs>(
                {"max-latency-ms", "The longest that a frame may take to get here (0 = off)"},
                Range<double>{0, G_MAXUINT}),
            setting<FrameCheck, &S::maxJitterMs>(
                {"max-jitter-ms",
                 "The most that a frame may stray from the rate in the caps (0 = off)"},
                Range<double>{0, G_MAXUINT}),
            setting<FrameCheck, &S::fail>(
                {"fail", "Post an error before EOS if the verdict is fail"}),
            {"verdict",
             g_param_spec_string("verdict", "verdict",
                                 "Of the run that has ended: pass, fail or incomplete", nullptr,
                                 kReadOnly),
             [](Element& element, GValue* value) {
                 store(value, static_cast<FrameCheck&>(element).verdict_.get());
             }},
            {"stats",
             g_param_spec_boxed("stats", "stats", "Frames, and this element's own faults by kind",
                                GST_TYPE_STRUCTURE, kReadOnly),
             [](Element& element, GValue* value) {
                 g_value_take_boxed(value,
                                    static_cast<FrameCheck&>(element).reporter_.stats().release());
             }},
        };
    }

    Locked<CheckSettings>& settings() { return settings_; }

private:
    GstFlowReturn downstreamFlow() const
    {
        return gst_pad_get_last_flow_return(GST_BASE_TRANSFORM_SRC_PAD(element()));
    }

    /// Called as the element is put into a bin.
    void setBus(GstBus* bus)
    {
        if (const Ref<GstObject> bin(gst_element_get_parent(element())); bin && bus != nullptr)
            mayMissStart_ = !GST_IS_PIPELINE(bin.get());
        parent<GstElementClass>()->set_bus(element(), bus);
    }

    /// Sinks start first. If one cannot, open() is never called. If it cannot even get READY, the
    /// pipeline only sends this element back to NULL.
    GstStateChangeReturn setState(GstState state)
    {
        const auto stateOf = [](GstElement* of, GstState GstElement::*which) {
            GST_OBJECT_LOCK(of);
            const GstState value = of->*which;
            GST_OBJECT_UNLOCK(of);
            return value;
        };
        const GstState target = stateOf(pipelineOf(element()).get(), &GstElement::target_state);
        if (stateOf(element(), &GstElement::current_state) == GST_STATE_NULL &&
            std::max(state, target) > GST_STATE_NULL) {
            mayMissStart_ = false;
            try {
                FrameChecker::withdrawReport(settings_.get(), name());
            } catch (const Error& error) {
                // The settings may yet change. If they do not, open() fails in the same way.
                GST_CAT_DEBUG_OBJECT(category(), element(), "%s", error.what());
            }
        }
        return parent<GstElementClass>()->set_state(element(), state);
    }

    void open() override
    {
        replaceRun(nullptr);
        reporter_.reset(false);
        verdict_.set("");
        reachedEnd_ = endedItself_ = false;
        endingAtEos_.reset();
        isLive_.reset();
        CheckSettings settings = settings_.get();
        settings.decoders = &hostDecoders();
        ender_.startRun(settings.durationMs > 0 || settings.expectedFrames > 0);
        replaceRun(std::make_unique<CheckRun>(element(), settings, reporter_,
                                              [this] { ender_.reachLimit(); }));
        try {
            refuseEmptyPaths();
        } catch (const Error& error) {
            run_->abandon(error.what());
            throw;
        }
    }

    void close() override
    {
        guard<void>(element(), [this](Element& /*self*/) {
            if (run_)
                run_->finish(Ending::Stopped);
        });
        publishVerdict();
        replaceRun(nullptr);
        ender_.startRun(false);
        caps_.reset();
    }

    void replaceRun(std::unique_ptr<CheckRun> run)
    {
        const std::lock_guard lock(runMutex_);
        run_.swap(run);
        if (run_)
            run_->setPlaying(isPlaying_);
    }

    void setPlaying(bool playing) override
    {
        const std::lock_guard lock(runMutex_);
        isPlaying_ = playing;
        if (run_)
            run_->setPlaying(playing);
    }

    void setFormat(const VideoCaps& caps) override
    {
        caps_ = caps;
        if (run_ && !endedItself_)
            publishingFailure([&] { run_->setFormat(caps.format, rawLayoutOf(caps.info)); });
    }

    GstFlowReturn submit(gboolean isDiscont, GstBuffer* buffer)
    {
        Ref<GstBuffer> owner(buffer);
        endIfDue();
        // A queue that is told so throws frames away, and may then let a later one through.
        if (endedItself_ ||
            (!std::exchange(hasNewSegment_, false) && downstreamFlow() == GST_FLOW_EOS))
            return GST_FLOW_EOS;
        return parent<GstBaseTransformClass>()->submit_input_buffer(
            GST_BASE_TRANSFORM_CAST(element()), isDiscont, owner.release());
    }

    void process(const FrameView& picture, const GstBuffer* buffer) override
    {
        if (!run_)
            throw Error(ErrorKind::Stream, "The check could not be started again.");
        const bool flagged = GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
        publishingFailure([&] { run_->check(picture, flagged, timesOf(buffer)); });
        endIfDue();
    }

    FrameTimes timesOf(const GstBuffer* buffer)
    {
        FrameTimes times{.asMarked = fromClockTime(GST_BUFFER_PTS(buffer))};
        if (run_->settings().maxJitterMs == 0 && run_->settings().maxLatencyMs == 0)
            return times;
        const GstBaseTransform* base = GST_BASE_TRANSFORM_CAST(element());
        if (!isLive_) {
            const Ref<GstQuery> query(gst_query_new_latency());
            gboolean live = FALSE;
            if (gst_pad_peer_query(base->sinkpad, query.get())) {
                gst_query_parse_latency(query.get(), &live, nullptr, nullptr);
                isLive_ = live != FALSE;
            }
        }
        if (base->segment.format == GST_FORMAT_TIME)
            times.timestamp = fromClockTime(gst_segment_to_running_time(
                &base->segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer)));
        if (isLive_.value_or(false))
            times.arrival = fromClockTime(gst_element_get_current_running_time(element()));
        return times;
    }

    void notice(GstEvent* event) override
    {
        hasNewSegment_ |= GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT;
        if (!run_)
            return;
        if (GST_EVENT_TYPE(event) == GST_EVENT_EOS) {
            reachedEnd_ = true;
            ender_.reachEos();
            finish(endingAtEos_.value_or(endingAfter(downstreamFlow())));
        } else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
            run_->hasEnded() ? beginAnotherRun() : run_->flush();
        } else if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START && reachedEnd_) {
            beginAnotherRun();
        } else if (const auto notice = noticeIn(event)) {
            run_->add(*notice);
            endIfDue();
        }
    }

    void beginAnotherRun()
    {
        open();
        if (caps_)
            setFormat(*caps_);
    }

    bool awaitsEndSteps()
    {
        const Branch upstream(GST_BASE_TRANSFORM_SINK_PAD(element()));
        return std::ranges::any_of(upstream.witnesses.ask(), &UpstreamState::hasEndSteps);
    }

    void endIfDue()
    {
        const auto ending = run_ && !endingAtEos_ ? run_->dueEnding() : std::nullopt;
        if (!ending)
            return;
        endedItself_ = true;
        if (ending != Ending::MostFaults && awaitsEndSteps())
            endingAtEos_ = ending;
        else
            guard<void>(element(), [&](Element& /*self*/) { finish(*ending); });
        ending == Ending::MostFaults ? ender_.endNow() : ender_.reachLimit();
    }

    void finish(Ending ending)
    {
        if (run_->hasEnded())
            return;
        publishingFailure([&] { run_->finish(ending); });
        publishVerdict();
        const Report& report = run_->report();
        const std::string text = report.summary() + " " + report.whatWasChecked();
        if (run_->settings().fail && report.verdict() == Verdict::Fail)
            throw Error(ErrorKind::Stream, "The video fails its check. {}", text);
        reporter_.announce(fmt::format("Verdict: {}. {}", verdict_.get(), text));
    }

    /// Bad input ends the run, and whoever gets the error may ask for the verdict.
    template <typename Action>
    void publishingFailure(const Action& action)
    {
        try {
            action();
        } catch (...) {
            publishVerdict();
            throw;
        }
    }

    void publishVerdict()
    {
        if (!run_ || !run_->hasEnded() || !verdict_.get().empty())
            return;
        verdict_.set(std::string(nameIn(kVerdictNames, run_->report().verdict())));
        g_object_notify(G_OBJECT(element()), "verdict");
    }

    Locked<CheckSettings> settings_;
    Locked<std::string> verdict_;
    ElementReporter reporter_;
    PipelineEnder ender_{element()};
    std::mutex runMutex_; // Against a change of state while the streaming thread starts a run.
    bool isPlaying_ = false;
    std::unique_ptr<CheckRun> run_;
    std::optional<VideoCaps> caps_;
    std::optional<bool> isLive_;
    bool reachedEnd_ = false;
    bool endedItself_ = false;
    std::optional<Ending> endingAtEos_; // It has had its frames, and waits for a script upstream.
    bool hasNewSegment_ = false;
    std::atomic<bool> mayMissStart_ = false;
    std::filesystem::file_time_type created_ = std::filesystem::file_time_type::clock::now();
};

} // namespace

gboolean registerFrameCheck(GstPlugin* plugin)
{
    return ElementType<FrameCheck>::registerIn(plugin);
}

} // namespace axv::gst
