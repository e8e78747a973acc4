#pragma once

#include "fpga/backend/frame_source.h"
#include "gst/ref.h"

namespace axv::gst {

/// All that `offer` allows, for a caps query.
Ref<GstCaps> capsOf(const FormatOffer& offer);

/// The fixed caps that the source likes best among those that `peer` takes, with colorimetry,
/// chroma siting and field order stated. Throws, naming both sides, if there are none.
Ref<GstCaps> chooseCaps(const FormatOffer& offer, GstCaps* peer);

} // namespace axv::gst
