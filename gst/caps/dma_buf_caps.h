#pragma once

#include "gst/object/ref.h"

// Caps with the memory:DMABuf feature. From GStreamer 1.24 on they name a DRM format.

namespace axv::gst {

bool hasDmaBufFeature(const GstCaps* caps, guint structure = 0);

/// Whatever part of the plain `caps` can be said of linear DMA-BUFs.
Ref<GstCaps> toDmaBufCaps(const GstCaps* caps);
/// The inverse: the linear DMA-BUF part of `caps`, as plain caps.
Ref<GstCaps> fromDmaBufCaps(const GstCaps* caps);

/// All that `caps` allow in any memory, as plain caps.
Ref<GstCaps> withoutDmaBufFeature(const GstCaps* caps);
/// Plain `caps`, and after them the same as DMA-BUFs.
Ref<GstCaps> withDmaBufCaps(Ref<GstCaps> caps);

} // namespace axv::gst
