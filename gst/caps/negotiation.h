#pragma once

#include <string>

#include "fpga/frames/frame_source.h"
#include "gst/object/ref.h"

namespace axv::gst {

/// All that `offer` allows, for a caps query.
Ref<GstCaps> capsOf(const FormatOffer& offer);

struct ChosenCaps {
    Ref<GstCaps> caps;
    /// Empty unless they override what the video says of itself.
    std::string warning;
};

/// The fixed caps that the source likes best among those that `peer` takes, with colorimetry,
/// chroma siting and field order stated. Throws, naming both sides, if there are none.
ChosenCaps chooseCaps(const FormatOffer& offer, GstCaps* peer);

} // namespace axv::gst
