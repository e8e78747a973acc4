#pragma once

#include <optional>

#include "fpga/video/presentation.h"
#include "gst/object/ref.h"

// GStreamer has a picture's orientation in a tag, and not in caps.

namespace axv::gst {

/// Follows the events that reach a sink pad.
class OrientationTags {
public:
    void notice(GstEvent* event);
    std::optional<Orientation> current() const { return ofStream_ ? ofStream_ : global_; }

private:
    std::optional<Orientation> ofStream_;
    std::optional<Orientation> global_;
};

Ref<GstEvent> newOrientationTag(Orientation orientation);

} // namespace axv::gst
