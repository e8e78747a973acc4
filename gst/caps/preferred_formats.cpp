#include "gst/caps/preferred_formats.h"

#include <vector>

namespace axv::gst {

Ref<GstCaps> capsForWishes(std::span<const PixelFormat* const> formats,
                           std::span<const VideoHints> preferredFormats)
{
    if (preferredFormats.empty())
        return capsFor(formats);

    Ref<GstCaps> all(gst_caps_new_empty());
    for (const VideoHints& wish : preferredFormats) {
        std::vector<Scan> scans;
        if (wish.scan == Scan::Progressive)
            scans = {Scan::Progressive};
        else if (wish.scan)
            scans = {Scan::Interleaved, Scan::Alternate};
        Ref<GstCaps> caps = capsFor(wish.pixels ? std::span(&wish.pixels, 1) : formats, scans);
        if (wish.width && wish.height)
            gst_caps_set_simple(caps.get(), "width", G_TYPE_INT, static_cast<int>(*wish.width),
                                "height", G_TYPE_INT, static_cast<int>(*wish.height), nullptr);
        if (wish.rate)
            gst_caps_set_simple(caps.get(), "framerate", GST_TYPE_FRACTION,
                                static_cast<int>(wish.rate->numerator),
                                static_cast<int>(wish.rate->denominator), nullptr);
        gst_caps_append(all.get(), caps.release());
    }
    return all;
}

} // namespace axv::gst
