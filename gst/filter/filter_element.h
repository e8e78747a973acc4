#pragma once

#include <thread>
#include <vector>

#include "fpga/frames/frame_filter.h"
#include "gst/elements/backend_element.h"
#include "gst/filter/filter_progress.h"
#include "gst/filter/filter_reporter.h"
#include "gst/filter/further_pads.h"

namespace axv::gst {

/// An element around any FrameFilter. Upstream's thread sends frames in, and a task on the source
/// pad takes them out. No base class of GStreamer has both threads.
class FilterElement : public BackendElement {
public:
    explicit FilterElement(const Context& context);

    static GType parentType() { return GST_TYPE_ELEMENT; }
    static void initClass(GstElementClass* klass);
    static Properties properties();

protected:
    virtual FrameFilter openEnds(const Settings& settings, FilterServices services) = 0;

private:
    using Run = FilterRun;
    using Progress = FilterProgress;
    using Phase = FilterProgress::Phase;

    void open() override;
    void close() override;
    void forward(const StreamEvent& notice) override;

    template <auto Method, typename Result, typename... Args>
    static Result onPad(GstPad* pad, GstObject* parent, Args... args) noexcept;
    gboolean activate(GstPadMode mode, gboolean active);
    GstFlowReturn chain(GstBuffer* buffer);
    gboolean sinkEvent(GstEvent* event);
    gboolean sinkQuery(GstQuery* query);
    gboolean srcQuery(GstQuery* query);
    gboolean srcEvent(GstEvent* event) { return furtherPads_.sendUpstream(srcPad_, event); }
    GstPad* requestPad(GstPadTemplate* pattern, const gchar* name, const GstCaps* /*caps*/)
    {
        return furtherPads_.request(pattern, name);
    }
    void releasePad(GstPad* pad) { furtherPads_.release(pad); }

    std::shared_ptr<Run> preparedRun();
    Ref<GstCaps> sinkCaps(GstCaps* filter);
    gboolean setCaps(GstCaps* caps);
    GstFlowReturn send(GstBuffer* buffer);

    void openRun();
    void startTask();
    void interrupt();
    GstFlowReturn readyRun();
    void finishRun();
    void forgetDownstreamEos();

    void task() noexcept;
    GstFlowReturn serve(Run& run);
    void pushNotices();

    GstPad* sinkPad_;
    GstPad* srcPad_;
    Waiter outputWaiter_;
    FilterReporter sharedReporter_{reporter()};
    FilterQueue queue_{outputWaiter_};
    Locked<std::vector<StreamEvent>> notices_;

    SharedProgress progress_;
    std::atomic<std::thread::id> opener_;
    FurtherPads furtherPads_{element(), [this] { return preparedRun(); }};

    // Set on the way to PAUSED, and from then on upstream's thread has them.
    Settings started_;
    Ref<GstCaps> caps_;
    GstSegment segment_{};
};

} // namespace axv::gst
