/// framestamp: draws each frame's number at the start of every line, for framecheck to read.
///
///     gst-launch-1.0 tpgsrc num-buffers=9 ! framestamp ! jpegenc ! jpegdec ! framecheck ! fakesink

#include <memory>
#include <optional>
#include <utility>

#include "fpga/check/latency.h"
#include "fpga/check/stamp_need.h"
#include "gst/elements/in_place_element.h"
#include "gst/object/register.h"
#include "gst/reports/element_reporter.h"
#include "gst/reports/host_decoders.h"
#include "gst/reports/stream_notices.h"
#include "gst/reports/upstream.h"
#include "plugins/elements.h"

namespace axv::gst {

namespace {

CheckSettings settingsOf(GstElement* check)
{
    CheckSettings settings;
    gchar* reference = nullptr;
    gchar* checksums = nullptr;
    gchar* expected = nullptr;
    gint stamps = 0;
    g_object_get(check, "reference", &reference, "checksums", &checksums, "expected-checksums",
                 &expected, "tolerance", &settings.tolerance, "stamps", &stamps, "min-psnr",
                 &settings.minPsnr, "min-ssim", &settings.minSsim, nullptr);
    settings.decoders = &hostDecoders();
    settings.reference = takeString(reference);
    settings.checksums = takeString(checksums);
    settings.expectedChecksums = takeString(expected);
    settings.stamps = static_cast<StampUse>(stamps);
    return settings;
}

/// Plain, unless a framecheck that may get these frames needs a texture and none needs them plain.
StampStyle chooseStyle(GstElement* stamper)
{
    const Branch before(GST_BASE_TRANSFORM_SINK_PAD(stamper));
    const Branch after(GST_BASE_TRANSFORM_SRC_PAD(stamper));
    StampStyle style = StampStyle::Plain;
    for (const auto& element : elementsAround(stamper)) {
        GstElement* check = element.get();
        if (!isMadeBy(check, "framecheck") || before.has(GST_OBJECT_CAST(check)))
            continue;
        if (!after.has(GST_OBJECT_CAST(check)) &&
            !(after.isOpen && Branch(GST_BASE_TRANSFORM_SINK_PAD(check)).isOpen))
            continue;
        const auto need = stampNeededBy(settingsOf(check));
        if (need == StampStyle::Plain)
            return StampStyle::Plain;
        style = need.value_or(style);
    }
    return style;
}

class FrameStamp : public InPlaceElement {
public:
    explicit FrameStamp(const Context& context) : InPlaceElement(context, GST_MAP_READWRITE) {}

    static constexpr ElementInfo kInfo{"framestamp", "GstFrameStamp", "Frame stamp",
                                       "Filter/Effect/Video",
                                       "Draws the frame's number on every line, for framecheck"};

    static Properties properties() { return {}; }

private:
    void open() override
    {
        log_ = StampLog::open();
        reporter_.reset(false);
        frame_ = 0;
        // Now, since looking into a reference could make the first frame late.
        style_ = chooseStyle(element());
        startRange();
    }

    void close() override
    {
        log_.reset();
        writer_.reset();
    }

    void setFormat(const VideoCaps& caps) override { writer_.emplace(caps.format, style_); }

    void process(const FrameView& picture, const GstBuffer* /*buffer*/) override
    {
        const bool isFirst = !std::exchange(announced_, true);
        if (isFirst)
            sendDownstream(toEvent(
                BackendNote{.element = name(), .stampLog = log_->id(), .nextStamp = frame_}));
        writer_->draw(frame_, picture);
        const auto now = StampLog::Clock::now();
        log_->setWidth(picture.width);
        log_->record(frame_, now);
        reporter_.journal()->update([&](UpstreamState& state) {
            if (isFirst)
                state.stamps = {.log = log_->id(), .first = frame_, .since = now};
            state.stamps->end = frame_ + 1;
        });
        ++frame_;
    }

    void notice(GstEvent* event) override
    {
        if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
            startRange();
        if (GST_EVENT_TYPE(event) != GST_EVENT_EOS)
            return;
        const bool wasWanted =
            gst_pad_get_last_flow_return(GST_BASE_TRANSFORM_SRC_PAD(element())) != GST_FLOW_EOS;
        reporter_.journal()->update(
            [=](UpstreamState& state) { state.stamps->isFinal = wasWanted; });
        frame_ = 0; // Whatever follows is a new run, as it is for framecheck.
        announced_ = false;
    }

    void failing() override { reporter_.endByError(); }

    void startRange()
    {
        announced_ = false;
        reporter_.journal()->update([this](UpstreamState& state) {
            state.stamps = {.log = log_->id(), .first = frame_, .end = frame_};
        });
    }

    ElementReporter reporter_{*this, [](const StreamEvent& /*notice*/) {}};
    StampStyle style_ = StampStyle::Plain;
    std::optional<StampWriter> writer_;
    std::shared_ptr<StampLog> log_;
    uint64_t frame_ = 0;
    bool announced_ = false;
};

} // namespace

gboolean registerFrameStamp(GstPlugin* plugin)
{
    return ElementType<FrameStamp>::registerIn(plugin);
}

} // namespace axv::gst
