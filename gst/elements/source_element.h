#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>

#include <gst/base/gstpushsrc.h>

#include "gst/buffers/buffer_maker.h"
#include "gst/elements/backend_element.h"
#include "gst/elements/clock_pacer.h"
#include "gst/elements/pause_unlock_filter.h"

namespace axv::gst {

/// A GstPushSrc around any FrameSource.
class SourceElement : public BackendElement {
public:
    explicit SourceElement(const Context& context);

    static GType parentType() { return GST_TYPE_PUSH_SRC; }
    static void initClass(GstElementClass* klass);
    static Properties properties();

    void propertiesSettled() override;

protected:
    virtual std::unique_ptr<FrameSource> openSource(const Settings& settings,
                                                    ElementServices services) = 0;

    GstBaseSrc* base() const { return GST_BASE_SRC_CAST(element()); }

private:
    /// Belongs to the streaming thread, from READY to PAUSED and back.
    struct Stream {
        BufferMaker maker;
        FaultPolicy onFault;
        bool discontinuous = false;
        /// A live frame, from create() until the base class has accepted it. GStreamer 1.28 throws
        /// away one that was made during a pause, and asks again.
        Ref<GstBuffer> unsent;
        std::optional<uint64_t> lastIndex; // Since the start or a seek.
        unsigned pauses = 0;
        unsigned excusedFrames = 0; // Drops before them are those of a pause.
        std::string relabelling;    // The last warning of it.
        std::optional<Orientation> orientation;
        std::optional<Orientation> tagged; // What downstream was last told.
    };

    /// What queries from other threads may know of it.
    struct Published {
        std::optional<FormatOffer> offer;
        Fraction bufferRate;
        Pacing pacing = Pacing::OnDemand;
        bool seekable = false;
        std::optional<unsigned> queueDepth;
    };

    void open() override;
    void close() override;
    void setPlaying(bool playing) override;
    void playingChanged(bool playing) override;
    void forward(const StreamEvent& notice) override;

    GstCaps* getCaps(GstCaps* filter);
    gboolean negotiate();
    gboolean decideAllocation(GstQuery* query);
    gboolean query(GstQuery* query);
    gboolean answerConversion(GstQuery* query);
    gboolean event(GstEvent* event);
    gboolean sendEvent(GstEvent* event);
    bool refuses(GstEvent* event);
    gboolean isSeekable();
    gboolean doSeek(GstSegment* segment);
    void getTimes(GstBuffer* buffer, GstClockTime* start, GstClockTime* end);
    gboolean unlockForFlush();
    gboolean unlockStopForFlush();
    GstFlowReturn create(GstBuffer** result);

    GstFlowReturn makeBuffer(Ref<GstBuffer>& buffer);
    GstFlowReturn awaitNegotiatedFrame();
    void tagOrientation(bool afterFlush);
    void applyControls();
    void reportDrops(const FrameInfo& info);
    void postLoss(const FrameInfo& info);

    std::optional<Stream> stream_;
    PauseUnlockFilter unlocks_;
    ClockPacer pacer_;
    std::atomic<bool> flushed_ = false; // Since create() last ran.
    Locked<Published> published_;
    /// As of the last whole change, so that no frame shows half of one.
    Locked<PatternSettings> pattern_;
};

} // namespace axv::gst
