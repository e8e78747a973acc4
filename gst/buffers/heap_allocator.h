#pragma once

#include "gst/object/ref.h"

namespace axv::gst {

/// Gives ordinary system memory. Where there is none it fails, whereas GStreamer's own allocator
/// ends the process, and a frame may be 1 GiB.
Ref<GstAllocator> newHeapAllocator();

} // namespace axv::gst
