#include "gst/negotiation.h"

#include <numeric>

#include "fpga/base/error.h"
#include "gst/caps.h"
#include "gst/dma_buf_caps.h"

namespace axv::gst {

namespace {

/// In lowest terms, and coarser if even those do not fit.
std::pair<gint, gint> termsOf(Fraction fraction)
{
    const uint32_t common = std::gcd(fraction.numerator, fraction.denominator);
    const uint32_t numerator = fraction.numerator / common;
    const uint32_t denominator = fraction.denominator / common;
    const uint32_t divisor = std::max(numerator, denominator) > G_MAXINT ? 2 : 1;
    return {numerator / divisor, std::max(denominator / divisor, 1U)};
}

Ref<GstCaps> restricted(Ref<GstCaps> caps, const FormatOffer& offer)
{
    if (offer.adjustable)
        return caps;
    const auto [numerator, denominator] = termsOf(*offer.video.rate);
    gst_caps_set_simple(caps.get(), "width", G_TYPE_INT, static_cast<gint>(*offer.video.width),
                        "height", G_TYPE_INT, static_cast<gint>(*offer.video.height), "framerate",
                        GST_TYPE_FRACTION, numerator, denominator, nullptr);
    return caps;
}

void prefer(GstStructure* structure, const char* field, const std::string& value)
{
    if (gst_structure_has_field(structure, field))
        gst_structure_fixate_field_string(structure, field, value.c_str());
    else
        gst_structure_set(structure, field, G_TYPE_STRING, value.c_str(), nullptr);
}

void prefer(GstStructure* structure, const char* field, Fraction value)
{
    const auto [numerator, denominator] = termsOf(value);
    if (gst_structure_has_field(structure, field))
        gst_structure_fixate_field_nearest_fraction(structure, field, numerator, denominator);
    else
        gst_structure_set(structure, field, GST_TYPE_FRACTION, numerator, denominator, nullptr);
}

Ref<GstCaps> fixate(Ref<GstCaps> possible, const VideoHints& wanted, const PixelFormat& pixels,
                    Scan scan)
{
    Ref<GstCaps> caps(gst_caps_make_writable(gst_caps_truncate(possible.release())));
    GstStructure* structure = gst_caps_get_structure(caps.get(), 0);
    gst_structure_fixate_field_nearest_int(structure, "width", static_cast<int>(*wanted.width));
    gst_structure_fixate_field_nearest_int(structure, "height", static_cast<int>(*wanted.height));
    prefer(structure, "framerate", *wanted.rate);
    prefer(structure, "pixel-aspect-ratio", wanted.pixelAspect.value_or(Fraction{1, 1}));
    if (scan != Scan::Progressive)
        prefer(structure, "field-order",
               std::string(nameIn(kFieldOrderNames, wanted.firstField.value_or(Field::Top))));

    if (!pixels.bayer) {
        gint height = 0;
        gst_structure_get_int(structure, "height", &height);
        const ColorFamily family = pixels.layout.family;
        prefer(structure, "colorimetry",
               toString(wanted.colorimetry.value_or(defaultColorimetry(family, height))));
        if (halvesChromaWidth(family)) {
            const ChromaSite site = wanted.chromaSite.value_or(defaultChromaSite(height));
            prefer(structure, "chroma-site", std::string(nameIn(kChromaSiteNames, site)));
        }
    }
    return Ref<GstCaps>(gst_caps_fixate(caps.release()));
}

/// Null if `peer` takes none of `formats`.
Ref<GstCaps> chooseAmong(const std::vector<const PixelFormat*>& formats, const FormatOffer& offer,
                         GstCaps* peer)
{
    for (const Scan& scan : offer.scans) {
        for (const PixelFormat* const& pixels : formats) {
            const auto candidate = restricted(capsFor({&pixels, 1}, {&scan, 1}), offer);
            Ref<GstCaps> possible(
                gst_caps_intersect_full(peer, candidate.get(), GST_CAPS_INTERSECT_FIRST));
            if (gst_caps_is_empty(possible.get()))
                continue;
            VideoHints wanted = offer.video;
            if (offer.yuvColorimetry && isYuv(pixels->layout.family))
                wanted.colorimetry = offer.yuvColorimetry;
            return fixate(std::move(possible), wanted, *pixels, scan);
        }
    }
    return nullptr;
}

} // namespace

Ref<GstCaps> capsOf(const FormatOffer& offer)
{
    Ref<GstCaps> caps = capsFor(offer.pixels, offer.scans);
    gst_caps_append(caps.get(),
                    toDmaBufCaps(capsFor(offer.dmaBufPixels, offer.scans).get()).release());
    return restricted(std::move(caps), offer);
}

Ref<GstCaps> chooseCaps(const FormatOffer& offer, GstCaps* peer)
{
    // DMA-BUFs pass under plain caps too, which also leave room for a copy.
    if (Ref<GstCaps> caps = chooseAmong(offer.pixels, offer, peer))
        return caps;
    const Ref<GstCaps> dmaBufPeer = fromDmaBufCaps(peer);
    if (const Ref<GstCaps> caps = chooseAmong(offer.dmaBufPixels, offer, dmaBufPeer.get()))
        return toDmaBufCaps(caps.get());
    if (hasDmaBufFeature(peer) && gst_caps_get_size(dmaBufPeer.get()) == gst_caps_get_size(peer))
        throw Error(ErrorKind::Format,
                    "Downstream takes only DMA-BUFs, and this back end has none that suit it. "
                    "Downstream takes {}",
                    quote(takeString(gst_caps_to_string(peer))));
    throw Error(ErrorKind::Format,
                "The video is {} {}x{} {} at {} frames a second, and downstream takes that in no "
                "memory format. Add videoconvert, videoscale or videorate. Downstream takes {}",
                nameIn(kScanNames, offer.scans.front()), *offer.video.width, *offer.video.height,
                toString(offer.pixels.front()->layout.family), toString(*offer.video.rate),
                quote(takeString(gst_caps_to_string(peer))));
}

} // namespace axv::gst
