#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "fpga/backend/frame_filter.h"
#include "gst/backend_element.h"
#include "gst/buffer_feed.h"
#include "gst/filter_output.h"
#include "gst/filter_reporter.h"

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
    virtual FrameFilter openEnds(const Settings& settings, FilterHosts hosts) = 0;

private:
    /// The life of one FrameFilter.
    struct Run {
        Run(FrameFilter ends, const Settings& settings, FilterOutput::Context context);

        std::function<Flow()> prepare;
        BufferFeed feed;
        FilterOutput output;
    };

    enum class Phase : uint8_t { Preparing, Ready, Running, Over };

    /// What the threads tell each other. Copying it never throws.
    struct Progress {
        std::shared_ptr<Run> run;
        Phase phase = Phase::Over;
        GstFlowReturn flow = GST_FLOW_OK; // For upstream.
        bool flushing = true;
        std::shared_ptr<const SinkWishes> wishes;
        Fraction bufferRate;
    };

    void open() override;
    void close() override;
    void forward(const StreamEvent& remark) override;

    template <auto Method, typename Result, typename... Args>
    static Result onPad(GstPad* pad, GstObject* parent, Args... args) noexcept;
    gboolean activate(GstPadMode mode, gboolean active);
    GstFlowReturn chain(GstBuffer* buffer);
    gboolean sinkEvent(GstEvent* event);
    gboolean sinkQuery(GstQuery* query);
    gboolean srcQuery(GstQuery* query);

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
    void pushRemarks();

    Progress progress();
    template <typename Change>
    void update(Change change);
    /// Also returns once the element is flushing.
    template <typename Condition>
    Progress await(Condition condition);

    GstPad* sinkPad_;
    GstPad* srcPad_;
    Waiter outputWaiter_;
    FilterReporter sharedReporter_{reporter()};
    FilterQueue queue_{outputWaiter_};
    Locked<std::vector<StreamEvent>> remarks_;

    std::mutex mutex_;
    std::condition_variable changed_;
    Progress progress_;
    std::atomic<std::thread::id> opener_;

    // Set on the way to PAUSED, and from then on upstream's thread has them.
    Settings started_;
    Ref<GstCaps> caps_;
    GstSegment segment_{};
};

} // namespace axv::gst
