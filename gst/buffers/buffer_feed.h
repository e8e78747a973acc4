#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/frames/frame_sink.h"
#include "gst/caps/caps.h"
#include "gst/caps/orientation.h"

namespace axv::gst {

/// What a FrameSink would like to be sent, for queries from other threads.
struct SinkWishes {
    static SinkWishes of(const FrameSink& sink);

    Ref<GstCaps> caps() const;

    std::vector<const PixelFormat*> accepted;
    std::vector<VideoHints> videos;
    bool importsDmaBufs = false;
};

/// Feeds buffers to a FrameSink, as DMA-BUFs where it can take them. For one streaming thread.
class BufferFeed {
public:
    explicit BufferFeed(std::unique_ptr<FrameSink> sink) : sink_(std::move(sink)) {}

    FrameSink& sink() const { return *sink_; }
    /// Empty until setCaps().
    const std::optional<VideoCaps>& video() const { return video_; }
    const std::optional<VideoFormat>& configured() const { return configured_; }

    /// These two throw if the sink cannot send that video.
    void setCaps(const GstCaps* caps);
    void configure(VideoFormat format);
    /// A tag applies from the next configure() on.
    void notice(GstEvent* event) { orientation_.notice(event); }

    /// `held` is how many buffers the element keeps on its own account.
    void proposeAllocation(GstQuery* query, unsigned held);

    /// Needs caps, and configure() for the buffer's format.
    Flow send(GstBuffer* buffer, const GstSegment& segment);

private:
    bool hasSamplesOf(VideoFormat format) const;
    FrameInfo describe(GstBuffer* buffer, const GstSegment& segment);

    std::unique_ptr<FrameSink> sink_;
    std::optional<VideoCaps> video_;
    std::optional<VideoFormat> configured_;
    OrientationTags orientation_;
    uint64_t buffers_ = 0;
};

/// Answers an accept-caps query by the pad's template, so that a caps event which the settings do
/// not allow arrives all the same, and gets an error that says why.
void acceptTemplateCaps(GstPad* pad, GstQuery* query);

} // namespace axv::gst
