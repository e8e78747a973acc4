#include "gst/caps/negotiation.h"

#include <optional>

#include "fpga/base/error.h"
#include "gst/caps/caps.h"
#include "gst/caps/dma_buf_caps.h"
#include "gst/caps/labels.h"

namespace axv::gst {

namespace {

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

/// The first that keeps the most labels. Without caps if `peer` takes none of `formats`.
ChosenCaps chooseAmong(const std::vector<const PixelFormat*>& formats, const FormatOffer& offer,
                       GstCaps* peer)
{
    ChosenCaps best;
    std::optional<ColorFamily> family;
    gint fewestRefused = G_MAXINT;
    for (const Scan& scan : offer.scans) {
        for (const PixelFormat* const& pixels : formats) {
            // Another family has other labels, so it would always seem to keep them better.
            if (family && family != pixels->layout.family)
                continue;
            const auto candidate = restricted(capsFor({&pixels, 1}, {&scan, 1}), offer);
            Ref<GstCaps> possible(
                gst_caps_intersect_full(peer, candidate.get(), GST_CAPS_INTERSECT_FIRST));
            if (gst_caps_is_empty(possible.get()))
                continue;
            family = pixels->layout.family;
            const auto refused =
                keepLabels(possible, candidate.get(), labelsOf(offer, *pixels, scan).get());
            if (gst_structure_n_fields(refused.get()) >= fewestRefused)
                continue;
            fewestRefused = gst_structure_n_fields(refused.get());
            best = {fixate(std::move(possible), offer.video, *pixels, scan)};
            if (fewestRefused == 0)
                return best;
            best.warning = describeRelabelling(refused.get(), best.caps.get());
        }
    }
    return best;
}

} // namespace

Ref<GstCaps> capsOf(const FormatOffer& offer)
{
    Ref<GstCaps> caps = capsFor(offer.pixels, offer.scans);
    gst_caps_append(caps.get(),
                    toDmaBufCaps(capsFor(offer.dmaBufPixels, offer.scans).get()).release());
    return restricted(std::move(caps), offer);
}

ChosenCaps chooseCaps(const FormatOffer& offer, GstCaps* peer)
{
    // DMA-BUFs pass under plain caps too, which also leave room for a copy.
    if (ChosenCaps chosen = chooseAmong(offer.pixels, offer, peer); chosen.caps)
        return chosen;
    const Ref<GstCaps> dmaBufPeer = fromDmaBufCaps(peer);
    if (ChosenCaps chosen = chooseAmong(offer.dmaBufPixels, offer, dmaBufPeer.get()); chosen.caps)
        return {toDmaBufCaps(chosen.caps.get()), std::move(chosen.warning)};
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
