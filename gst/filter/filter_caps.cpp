#include "gst/filter/filter_caps.h"

#include <algorithm>
#include <initializer_list>

#include "gst/caps/caps.h"
#include "gst/caps/dma_buf_caps.h"

namespace axv::gst {

namespace {

Ref<GstCaps> intersect(GstCaps* first, GstCaps* second)
{
    return Ref<GstCaps>(gst_caps_intersect_full(first, second, GST_CAPS_INTERSECT_FIRST));
}

Ref<GstCaps> without(const GstCaps* caps, std::initializer_list<const char*> fields)
{
    Ref<GstCaps> result(gst_caps_copy(caps));
    for (guint i = 0; i < gst_caps_get_size(result.get()); ++i) {
        for (const char* field : fields)
            gst_structure_remove_field(gst_caps_get_structure(result.get(), i), field);
    }
    return result;
}

/// Null if `plain` takes some format of the family of `input`.
const PixelFormat* otherFamilyIn(GstCaps* plain, const PixelFormat& input)
{
    const PixelFormat* other = nullptr;
    for (const PixelFormat& format : pixelFormats()) {
        const PixelFormat* const pixels = &format;
        const bool related = format.layout.family == input.layout.family;
        if ((other != nullptr && !related) ||
            !gst_caps_can_intersect(plain, capsFor({&pixels, 1}).get()))
            continue;
        if (related)
            return nullptr;
        other = pixels;
    }
    return other;
}

/// Fields that the back ends know nothing of, such as multiview-mode, pass as they are.
void addMissingFields(GstCaps* caps, const GstCaps* from)
{
    GstStructure* target = gst_caps_get_structure(caps, 0);
    const GstStructure* source = gst_caps_get_structure(from, 0);
    for (gint i = 0; i < gst_structure_n_fields(source); ++i) {
        const char* field = gst_structure_nth_field_name(source, i);
        if (!gst_structure_has_field(target, field))
            gst_structure_set_value(target, field, gst_structure_get_value(source, field));
    }
}

Ref<GstCaps> inputCapsFor(GstCaps* accepted, GstCaps* downstream, GstCaps* filter)
{
    const Ref<GstCaps> plain = withoutDmaBufFeature(downstream);
    Ref<GstCaps> all(gst_caps_new_empty());
    const auto isSettledBy = [&](Ref<GstCaps> caps) {
        if (filter != nullptr)
            caps = intersect(filter, caps.get());
        all.reset(gst_caps_merge(all.release(), caps.release()));
        return filter != nullptr && !gst_caps_is_empty(all.get());
    };
    const auto keeping = [&](std::initializer_list<const char*> changed) {
        return intersect(withDmaBufCaps(without(plain.get(), changed)).get(), accepted);
    };
    if (!isSettledBy(keeping({})) &&
        !isSettledBy(keeping({"format", "colorimetry", "chroma-site"})) &&
        !isSettledBy(keeping({"width", "height", "pixel-aspect-ratio"})))
        isSettledBy(Ref<GstCaps>(gst_caps_ref(accepted)));
    return all;
}

/// What still holds of `input` for an `output` of its colour family, which says `own` of itself.
VideoHints stillDescribed(const VideoFormat& input, const VideoFormat& output,
                          const VideoHints& own)
{
    VideoHints kept = VideoHints::of(input);
    if (output.width != input.width || output.height != input.height)
        kept.pixelAspect.reset();
    // Intel's image information can say that the IP has changed the matrix.
    if (own.colorimetry && own.colorimetry->matrix != input.colorimetry.matrix)
        kept.colorimetry = own.colorimetry;
    return kept;
}

} // namespace

Ref<GstCaps> inputCapsOf(GstPad* sinkPad, GstPad* srcPad, GstCaps* wished, GstCaps* filter)
{
    const Ref<GstCaps> everything(gst_pad_get_pad_template_caps(sinkPad));
    const Ref<GstCaps> downstream(gst_pad_peer_query_caps(srcPad, everything.get()));
    Ref<GstCaps> caps =
        wished != nullptr ? inputCapsFor(wished, downstream.get(), filter) : nullptr;
    // Where upstream has no choice it is let through, so that the element can say what is wrong.
    if (!caps || gst_caps_is_empty(caps.get()))
        caps = inputCapsFor(everything.get(), downstream.get(), filter);
    return caps;
}

Ref<GstCaps> outputCapsOf(GstPad* sinkPad, GstPad* srcPad, GstCaps* filter)
{
    Ref<GstCaps> caps(gst_pad_get_pad_template_caps(srcPad));
    if (const Ref<GstCaps> input{gst_pad_get_current_caps(sinkPad)})
        caps.reset(gst_caps_merge(withoutDmaBufFeature(input.get()).release(), caps.release()));
    return filter != nullptr ? intersect(filter, caps.get()) : std::move(caps);
}

VideoHints outputHints(const VideoFormat& input, GstCaps* downstream)
{
    const Ref<GstCaps> plain = withoutDmaBufFeature(downstream);
    VideoHints unchanged = VideoHints::of(input);
    // The IP's output may be too narrow for the input's format, and its colours go with that.
    unchanged.pixels = otherFamilyIn(plain.get(), *input.pixels);
    unchanged.colorimetry.reset();
    unchanged.chromaSite.reset();
    return fixedFieldsOf(plain.get()).orElse(unchanged);
}

ChosenCaps chooseOutputCaps(FormatOffer offer, const VideoFormat& input, const GstCaps* inputCaps,
                            GstCaps* downstream)
{
    for (auto* formats : {&offer.pixels, &offer.dmaBufPixels})
        std::stable_partition(formats->begin(), formats->end(),
                              [&](const PixelFormat* pixels) { return pixels == input.pixels; });
    ChosenCaps chosen = chooseCaps(offer, downstream);
    const VideoCaps output(chosen.caps.get());
    if (output.format.pixels->layout.family != input.pixels->layout.family)
        return chosen;

    offer.yuvColorimetry.reset();
    offer.described = stillDescribed(input, output.format, offer.described);
    chosen = chooseCaps(offer, downstream);
    if (VideoCaps(chosen.caps.get()).format != input || output.dmaBufOnly ||
        hasDmaBufFeature(inputCaps))
        return chosen;
    Ref<GstCaps> same(gst_caps_copy(inputCaps));
    // Caps that leave the scan or the field order to each buffer would misdescribe these frames.
    if (VideoCaps(inputCaps).format == input && gst_caps_is_subset(same.get(), downstream))
        return {std::move(same)};
    same.reset(gst_caps_copy(chosen.caps.get()));
    addMissingFields(same.get(), inputCaps);
    return {std::move(same)};
}

} // namespace axv::gst
