#include "gst/caps/labels.h"

#include <utility>
#include <vector>

#include <fmt/core.h>

#include "fpga/base/join.h"
#include "gst/caps/caps.h"

namespace axv::gst {

namespace {

Ref<GstStructure> labelFieldsOf(const VideoHints& video)
{
    Ref<GstStructure> labels(gst_structure_new_empty("labels"));
    const auto set = [&labels](const char* field, std::string_view text) {
        gst_structure_set(labels.get(), field, G_TYPE_STRING, std::string(text).c_str(), nullptr);
    };
    if (video.pixelAspect) {
        const auto [numerator, denominator] = termsOf(*video.pixelAspect);
        gst_structure_set(labels.get(), "pixel-aspect-ratio", GST_TYPE_FRACTION, numerator,
                          denominator, nullptr);
    }
    if (video.firstField)
        set("field-order", nameIn(kFieldOrderNames, *video.firstField));
    if (video.colorimetry)
        set("colorimetry", toString(*video.colorimetry));
    if (video.chromaSite.value_or(ChromaSite::Unknown) != ChromaSite::Unknown)
        set("chroma-site", nameIn(kChromaSiteNames, *video.chromaSite));
    if (const auto& display = video.presentation.masteringDisplay)
        set("mastering-display-info", joinWithColons(*display));
    if (const auto& light = video.presentation.contentLight)
        set("content-light-level", joinWithColons(*light));
    return labels;
}

std::string spellingOf(const GValue* label)
{
    if (label == nullptr)
        return "unknown";
    return G_VALUE_HOLDS_STRING(label) ? g_value_get_string(label)
                                       : takeString(gst_value_serialize(label));
}

} // namespace

Ref<GstStructure> labelsOf(const FormatOffer& offer, const PixelFormat& pixels, Scan scan)
{
    const VideoHints& described = offer.described;
    const ColorFamily family = pixels.layout.family;
    VideoHints labels{.pixelAspect = described.pixelAspect};
    if (scan != Scan::Progressive)
        labels.firstField = described.firstField;
    if (described.pixels == nullptr || described.pixels->layout.family == family) {
        labels.colorimetry = pixels.bayer ? std::nullopt : described.colorimetry;
        labels.chromaSite = halvesChromaWidth(family) ? described.chromaSite : std::nullopt;
        labels.presentation = described.presentation;
    }
    if (offer.yuvColorimetry && isYuv(family))
        labels.colorimetry = offer.yuvColorimetry;
    return labelFieldsOf(labels);
}

Ref<GstStructure> keepLabels(Ref<GstCaps>& possible, const GstCaps* offered,
                             const GstStructure* labels)
{
    Ref<GstStructure> refused(gst_structure_new_empty("labels"));
    for (gint i = 0; i < gst_structure_n_fields(labels); ++i) {
        const char* field = gst_structure_nth_field_name(labels, i);
        const GValue* value = gst_structure_get_value(labels, field);
        const Ref<GstCaps> labelled(gst_caps_copy(offered));
        gst_caps_set_value(labelled.get(), field, value);
        Ref<GstCaps> narrowed(
            gst_caps_intersect_full(possible.get(), labelled.get(), GST_CAPS_INTERSECT_FIRST));
        if (gst_caps_is_empty(narrowed.get()))
            gst_structure_set_value(refused.get(), field, value);
        else
            possible = std::move(narrowed);
    }
    return refused;
}

std::string describeRelabelling(const GstStructure* labels, const GstCaps* caps)
{
    const Ref<GstStructure> chosen = labelFieldsOf(VideoHints::of(VideoCaps(caps).format));
    std::vector<std::string> changes;
    for (gint i = 0; i < gst_structure_n_fields(labels); ++i) {
        const char* field = gst_structure_nth_field_name(labels, i);
        const std::string before = spellingOf(gst_structure_get_value(labels, field));
        const std::string after = spellingOf(gst_structure_get_value(chosen.get(), field));
        if (before != after)
            changes.push_back(fmt::format("{}={} becomes {}", field, before, after));
    }
    if (changes.empty())
        return {};
    return fmt::format("Downstream's caps leave no choice, so the video is relabelled and not "
                       "converted: {}. To convert it, put videoconvert or videoscale before them.",
                       join(changes, ", "));
}

} // namespace axv::gst
