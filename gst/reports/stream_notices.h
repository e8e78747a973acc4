#pragma once

#include <optional>

#include "fpga/stream/stream.h"
#include "gst/object/ref.h"

// Faults and back-end notes as GStreamer carries them: on the bus, and downstream with the frames.

namespace axv::gst {

/// The structure of an `axivideo-fault` message. Fields that are unknown are left out.
Ref<GstStructure> toStructure(const Fault& fault);
/// Empty for any other structure.
std::optional<Fault> faultIn(const GstStructure* structure);

/// A serialized event for a Fault or BackendNote.
Ref<GstEvent> toEvent(const StreamEvent& notice);
/// Empty for any other event.
std::optional<StreamEvent> noticeIn(GstEvent* event);

} // namespace axv::gst
