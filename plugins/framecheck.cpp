/// framecheck: judges pictures, and collects upstream faults into one report.
///
///     gst-launch-1.0 tpgsrc num-buffers=30 ! framestamp ! framecheck report=qa.xml ! fakesink

#include <algorithm>
#include <optional>

#include "fpga/base/error.h"
#include "fpga/check/frame_checker.h"
#include "gst/element_reporter.h"
#include "gst/error_watch.h"
#include "gst/guard.h"
#include "gst/in_place_element.h"
#include "gst/locked.h"
#include "gst/register.h"
#include "gst/remarks.h"
#include "gst/upstream.h"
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

class FrameCheck : public InPlaceElement {
public:
    explicit FrameCheck(const Context& context)
        : InPlaceElement(context, GST_MAP_READ),
          reporter_(*this, [this](const StreamEvent& remark) { sendDownstream(toEvent(remark)); })
    {
    }

    static constexpr ElementInfo kInfo{
        "framecheck", "GstFrameCheck", "Frame check", "Filter/Analyzer/Video",
        "Judges the order and pixels of frames, and reports those and upstream faults"};

    static void initClass(GstElementClass* klass)
    {
        InPlaceElement::initClass(klass);
        klass->state_changed = guarded<&FrameCheck::stateChanged>;
    }

    static Properties properties()
    {
        using S = CheckSettings;
        constexpr auto kReadOnly =
            static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
        return {
            setting<FrameCheck, &S::report>({"report", "A report to write: .json, or JUnit .xml"}),
            setting<FrameCheck, &S::reference>(
                {"reference", "The expected pictures: raw frames in the negotiated format, indexed "
                              "by stamp where there is one, or a PNG for every frame"}),
            setting<FrameCheck, &S::tolerance>(
                {"tolerance", "The most that a sample may differ from the reference"},
                Range<unsigned>{0, G_MAXUINT16}),
            setting<FrameCheck, &S::checksums>(
                {"checksums", "A list to write: a CRC-32 per frame"}),
            setting<FrameCheck, &S::expectedChecksums>(
                {"expected-checksums", "A list of the CRC-32 that each frame must have"}),
            setting<FrameCheck, &S::diffImage>(
                {"diff-image",
                 "A PNG to write of the first frame that differs from the reference"}),
            setting<FrameCheck, &S::stamps>({"stamps", "Whether frames have stamps"},
                                            "GstAxivideoStamps", kStampUseNames),
            setting<FrameCheck, &S::expectedFrames>(
                {"expected-frames", "How many frames were sent (0 = unknown)"},
                Range<unsigned>{0, G_MAXUINT}),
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
    /// Sinks start first. If one cannot, as without its hardware, open() is never called.
    void stateChanged(GstState before, GstState now, GstState /*pending*/)
    {
        if (before != GST_STATE_NULL || now != GST_STATE_READY)
            return;
        try {
            FrameChecker::withdrawReport(settings_.get(), name());
        } catch (const Error& error) {
            // The settings may yet change. If they do not, open() fails in the same way.
            GST_CAT_DEBUG_OBJECT(category(), element(), "%s", error.what());
        }
    }

    std::vector<UpstreamState> upstream() const
    {
        return askUpstream(GST_BASE_TRANSFORM_SINK_PAD(element()));
    }

    void open() override
    {
        reporter_.reset(false);
        verdict_.set("");
        reachedEnd_ = false;
        checker_.emplace(settings_.get(), name(), reporter_);
        checker_->discountFaults(upstream());
        errors_.emplace(element());
    }

    void close() override
    {
        guard<void>(element(), [this](Element& /*self*/) {
            if (!checker_)
                return;
            checker_->addBackends(upstream());
            checker_->finish(false);
        });
        publishVerdict();
        errors_.reset();
        checker_.reset();
        caps_.reset();
    }

    void setFormat(const VideoCaps& caps) override
    {
        caps_ = caps;
        if (!checker_)
            return;
        checker_->addBackends(upstream());
        publishingFailure([&] { checker_->setFormat(caps.format, rawLayoutOf(caps.info)); });
    }

    void process(const FrameView& picture, const GstBuffer* buffer) override
    {
        if (!checker_)
            throw Error(ErrorKind::Stream, "The check could not be started again.");
        const bool flagged = GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
        publishingFailure([&] { checker_->check(picture, flagged); });
    }

    void notice(GstEvent* event) override
    {
        if (!checker_)
            return;
        if (GST_EVENT_TYPE(event) == GST_EVENT_EOS) {
            finish();
        } else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
            flush();
        } else if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START && reachedEnd_) {
            beginAnotherRun();
        } else if (const auto remark = remarkIn(event)) {
            if (const auto* fault = std::get_if<Fault>(&*remark))
                checker_->add(*fault);
            else
                checker_->add(std::get<BackendNote>(*remark));
        }
    }

    void flush()
    {
        if (checker_->hasEnded())
            beginAnotherRun();
        else
            checker_->resynchronize();
    }

    void beginAnotherRun()
    {
        open();
        if (caps_)
            setFormat(*caps_);
    }

    void finish()
    {
        reachedEnd_ = true;
        if (checker_->hasEnded())
            return;
        const std::vector<UpstreamState> states = upstream();
        checker_->addBackends(states);
        checker_->addLostFaults(states);
        publishingFailure([&] { checker_->finish(!errors_->sawError()); });
        publishVerdict();
        const Report& report = checker_->report();
        if (checker_->settings().fail && report.verdict() == Verdict::Fail)
            throw Error(ErrorKind::Stream, "The video fails its check. {}", report.summary());
        reporter_.announce(fmt::format("Verdict: {}. {}", verdict_.get(), report.summary()));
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
        if (!checker_ || !verdict_.get().empty())
            return;
        verdict_.set(std::string(nameIn(kVerdictNames, checker_->report().verdict())));
        g_object_notify(G_OBJECT(element()), "verdict");
    }

    Locked<CheckSettings> settings_;
    Locked<std::string> verdict_;
    ElementReporter reporter_;
    std::optional<FrameChecker> checker_;
    std::optional<ErrorWatch> errors_;
    std::optional<VideoCaps> caps_;
    bool reachedEnd_ = false;
};

} // namespace

gboolean registerFrameCheck(GstPlugin* plugin)
{
    return ElementType<FrameCheck>::registerIn(plugin);
}

} // namespace axv::gst
