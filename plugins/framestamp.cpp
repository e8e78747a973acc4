/// framestamp: draws each frame's number at the start of every line, for framecheck to read.
///
///     gst-launch-1.0 tpgsrc num-buffers=9 ! framestamp ! jpegenc ! jpegdec ! framecheck ! fakesink

#include <memory>
#include <optional>
#include <utility>

#include "fpga/check/latency.h"
#include "fpga/pattern/stamp.h"
#include "gst/in_place_element.h"
#include "gst/register.h"
#include "gst/remarks.h"
#include "plugins/elements.h"

namespace axv::gst {

namespace {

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
        frame_ = 0;
        announced_ = false;
    }

    void close() override
    {
        log_.reset();
        writer_.reset();
    }

    void setFormat(const VideoCaps& caps) override { writer_.emplace(caps.format); }

    void process(const FrameView& picture, const GstBuffer* /*buffer*/) override
    {
        if (!std::exchange(announced_, true))
            sendDownstream(toEvent(BackendNote{.element = name(), .stampLog = log_->id()}));
        writer_->draw(frame_, picture);
        log_->record(frame_++, StampLog::Clock::now());
    }

    void notice(GstEvent* event) override
    {
        const bool ends = GST_EVENT_TYPE(event) == GST_EVENT_EOS;
        if (ends)
            frame_ = 0; // Whatever follows is a new run, as it is for framecheck.
        if (ends || GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
            announced_ = false;
    }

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
