#pragma once

#include <memory>
#include <optional>

#include "fpga/frames/lent_frame.h"
#include "gst/caps/caps.h"

namespace axv::gst {

/// Turns a back end's DMA-BUFs into GstMemory, for as long as one configuration lasts.
///
/// A DMA-BUF gets the same GstMemory each time round, so that its mapping, and whatever an
/// importer has cached on it, is made once.
class DmaBufExporter {
public:
    DmaBufExporter();
    ~DmaBufExporter();
    DmaBufExporter(const DmaBufExporter&) = delete;
    DmaBufExporter& operator=(const DmaBufExporter&) = delete;

    /// The frame goes back when the last of the buffer's memories does.
    Ref<GstBuffer> wrap(std::unique_ptr<LentFrame> frame, const VideoCaps& video);

private:
    struct Idle;
    struct Loan;

    static gboolean onDispose(GstMiniObject* object) noexcept;
    GstMemory* memoryOf(const DmaBufPlane& plane);

    Ref<GstAllocator> allocator_;
    std::shared_ptr<Idle> idle_;
};

/// The buffer's picture as DMA-BUFs, holding a reference to it. Empty unless every plane lies
/// wholly inside one.
std::optional<DmaBufFrame> dmaBufsOf(GstBuffer* buffer, const VideoCaps& video);

} // namespace axv::gst
