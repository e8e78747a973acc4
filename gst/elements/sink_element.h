#pragma once

#include <algorithm>
#include <memory>
#include <optional>

#include <gst/video/gstvideosink.h>

#include "gst/buffers/buffer_feed.h"
#include "gst/elements/backend_element.h"
#include "gst/reports/sender_witness.h"

namespace axv::gst {

/// A GstVideoSink around any FrameSink.
class SinkElement : public BackendElement {
public:
    explicit SinkElement(const Context& context);

    static GType parentType() { return GST_TYPE_VIDEO_SINK; }
    static void initClass(GstElementClass* klass);
    static Properties properties();

    void propertyChanged() override;

protected:
    virtual std::unique_ptr<FrameSink> openSink(const Settings& settings,
                                                ElementServices services) = 0;

    GstBaseSink* base() const { return GST_BASE_SINK_CAST(element()); }

private:
    /// GstBaseSink's properties whose default depends on where the stream goes. Empty until the
    /// user sets them.
    struct Pace {
        std::optional<bool> sync;
        std::optional<bool> qos;
        std::optional<bool> async;
        std::optional<gint64> maxLateness;
        std::optional<GstClockTime> renderDelay;
    };

    /// Other video sinks show their first frame at preroll, however late it is. Ours send nothing
    /// then, so the limit is waived for that frame.
    struct Lateness {
        gint64 limit = -1;
        bool waived = false;
        /// The render delay that we have declared. It is no cause to drop a frame, as it would be
        /// in a live pipeline whose program does not distribute the new latency.
        gint64 slack = 0;

        gint64 inForce() const
        {
            return waived || limit < 0 ? -1 : std::min(limit, G_MAXINT64 - slack) + slack;
        }
    };

    template <auto Member, auto Getter>
    static Property paceProperty(const char* name);

    void open() override;
    void close() override;
    void setPlaying(bool playing) override;
    void playingChanged(bool playing) override;
    void forward(const StreamEvent& notice) override;
    BackendNote backendNote() override;
    Ref<GstStructure> stats() const override;

    GstCaps* getCaps(GstCaps* filter);
    gboolean setCaps(GstCaps* caps);
    gboolean proposeAllocation(GstQuery* query);
    gboolean query(GstQuery* query);
    gboolean event(GstEvent* event);
    GstFlowReturn waitEvent(GstEvent* event);
    GstFlowReturn render(GstBuffer* buffer);

    GstFlowReturn awaitPlaying();
    void releaseBuffers();
    gint64 maxLateness() const { return lateness_.get().limit; }
    void setMaxLateness(gint64 limit);
    void waiveLateness(bool waived);
    void applyRenderDelay();

    /// Belongs to the streaming thread, from READY to PAUSED and back.
    std::optional<BufferFeed> feed_;
    std::optional<SenderWitness> witness_; // Where the stream may go into a link.
    Locked<SinkWishes> wishes_;
    std::atomic<bool> playing_ = false;
    std::atomic<bool> isOnVideoNode_ = false;
    std::atomic<gint64> ownDelay_ = 0; // The back end's.
    Locked<Pace> pace_;
    gint64 displayLateness_;
    Locked<Lateness> lateness_;
};

} // namespace axv::gst
