#pragma once

#include "gst/caps/negotiation.h"

// A filter's caps: the user's IP may change anything, but is taken to change nothing unless
// downstream says so.

namespace axv::gst {

/// Of the `wished` caps, or else of all, those that would leave the IP least to change for
/// downstream. Under a `filter`, only the best that it lets through.
Ref<GstCaps> inputCapsOf(GstPad* sinkPad, GstPad* srcPad, GstCaps* wished, GstCaps* filter);

/// Anything, and first what comes in.
Ref<GstCaps> outputCapsOf(GstPad* sinkPad, GstPad* srcPad, GstCaps* filter);

/// What the IP's output is taken to be: as downstream fixes it, else as the input.
VideoHints outputHints(const VideoFormat& input, GstCaps* downstream);

/// The caps of `offer` that `downstream` takes and that are most like those of the input.
ChosenCaps chooseOutputCaps(FormatOffer offer, const VideoFormat& input, const GstCaps* inputCaps,
                            GstCaps* downstream);

} // namespace axv::gst
