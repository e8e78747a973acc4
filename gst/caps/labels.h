#pragma once

#include <string>

#include "fpga/frames/frame_source.h"
#include "gst/object/ref.h"

// Labels are the caps fields that say what samples mean, and not where they lie: pixel aspect,
// field order, colorimetry, chroma siting and HDR metadata. Any value fits the same buffer, so a
// source that took downstream's would pass wrong video in place of having it converted.

namespace axv::gst {

/// Those of what `offer` describes that hold for video in this format and scan.
Ref<GstStructure> labelsOf(const FormatOffer& offer, const PixelFormat& pixels, Scan scan);

/// Narrows `possible`, which lies within `offered`, to each of `labels` that it allows.
/// Returns the others.
Ref<GstStructure> keepLabels(Ref<GstCaps>& possible, const GstCaps* offered,
                             const GstStructure* labels);

/// A warning that fixed `caps` have replaced `labels`. Empty if they only spell them otherwise.
std::string describeRelabelling(const GstStructure* labels, const GstCaps* caps);

} // namespace axv::gst
