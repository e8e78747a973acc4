#pragma once

#include <span>
#include <utility>

#include <gst/video/video.h>

#include "fpga/video/video_format.h"
#include "gst/object/ref.h"

namespace axv::gst {

/// Fixed caps, in GStreamer's terms and the core's.
struct VideoCaps {
    /// Throws, with the reason, for caps that are incomplete or past a limit.
    explicit VideoCaps(const GstCaps* caps);

    /// `format`, with the scan that a buffer's flags give it where caps leave that to them.
    VideoFormat formatOf(const GstBuffer* buffer) const;

    VideoFormat format;
    /// For Bayer video, that of the grey picture with the same bytes.
    GstVideoInfo info{};
    /// They have the memory:DMABuf feature.
    bool dmaBufOnly = false;
};

/// These formats at any size and rate, in these scans; with no scans, in any.
/// Sizes have no upper bound, so that one past a limit gets an error that names the limit.
Ref<GstCaps> capsFor(std::span<const PixelFormat* const> formats, std::span<const Scan> scans = {});
Ref<GstCaps> capsForEveryFormat(std::span<const Scan> scans = {});

/// The fields on which every structure of `caps` agrees.
VideoHints fixedFieldsOf(const GstCaps* caps);

/// For a caps field: in lowest terms, and coarser if even those do not fit.
std::pair<gint, gint> termsOf(Fraction fraction);

void addPadTemplate(GstElementClass* klass, GstPadDirection direction, const Ref<GstCaps>& caps);

} // namespace axv::gst
