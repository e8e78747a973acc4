#include "gst/filter_caps.h"

#include <algorithm>
#include <initializer_list>

#include "gst/caps.h"
#include "gst/dma_buf_caps.h"
#include "gst/negotiation.h"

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

Ref<GstCaps> chooseOutputCaps(FormatOffer offer, const VideoFormat& input, const GstCaps* inputCaps,
                              GstCaps* downstream)
{
    for (auto* formats : {&offer.pixels, &offer.dmaBufPixels})
        std::stable_partition(formats->begin(), formats->end(),
                              [&](const PixelFormat* pixels) { return pixels == input.pixels; });
    Ref<GstCaps> caps = chooseCaps(offer, downstream);
    const VideoCaps chosen(caps.get());
    if (chosen.format.pixels->layout.family != input.pixels->layout.family)
        return caps;

    offer.yuvColorimetry.reset();
    offer.video.colorimetry = input.colorimetry;
    offer.video.chromaSite = VideoHints::of(input).chromaSite;
    caps = chooseCaps(offer, downstream);
    if (VideoCaps(caps.get()).format != input || chosen.dmaBufOnly || hasDmaBufFeature(inputCaps))
        return caps;
    Ref<GstCaps> same(gst_caps_copy(inputCaps));
    if (gst_caps_is_subset(same.get(), downstream))
        return same;
    same.reset(gst_caps_copy(caps.get()));
    addMissingFields(same.get(), inputCaps);
    return same;
}

} // namespace axv::gst
