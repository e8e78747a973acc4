#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "fpga/frames/frame_source.h"
#include "gst/buffers/dma_buf_memory.h"
#include "gst/caps/caps.h"

namespace axv::gst {

/// Makes buffers of a FrameSource's frames, around its own memory where downstream can use that.
/// For one streaming thread.
class BufferMaker {
public:
    /// `logCopy` is told why a frame that could have been lent was copied.
    BufferMaker(std::unique_ptr<FrameSource> source, std::function<void(const char*)> logCopy)
        : source_(std::move(source)), logCopy_(std::move(logCopy))
    {
    }

    FrameSource& source() const { return *source_; }
    /// Empty until configure().
    const std::optional<VideoCaps>& video() const { return video_; }

    void configure(const GstCaps* caps);
    /// Takes downstream's answer, and leaves in it the pool for read(), if one is needed.
    void decideAllocation(GstQuery* query);

    /// The awaited frame. GST_FLOW_OK without `info` means that it came to nothing.
    GstFlowReturn read(GstBufferPool* pool, Ref<GstBuffer>& buffer, std::optional<FrameInfo>& info);
    /// Gives a buffer its times, offsets, flags and auxiliary packets.
    void stamp(GstBuffer* buffer, const FrameInfo& info) const;

private:
    std::unique_ptr<FrameSource> source_;
    std::function<void(const char*)> logCopy_;
    std::optional<VideoCaps> video_;
    bool planned_ = false;        // Since configure().
    bool takesVideoMeta_ = false; // Downstream does.
    std::unique_ptr<DmaBufExporter> exporter_;
};

/// What the peer of a source pad takes of its template. Throws if that is nothing.
Ref<GstCaps> downstreamCaps(GstPad* pad);

} // namespace axv::gst
