#pragma once

#include <span>

#include "gst/caps/caps.h"

namespace axv::gst {

/// These formats at the size, rate and scan of each wish in turn; without wishes, at any.
/// A wish for an interlaced scan stands for both.
Ref<GstCaps> capsForWishes(std::span<const PixelFormat* const> formats,
                           std::span<const VideoHints> preferredFormats);

} // namespace axv::gst
