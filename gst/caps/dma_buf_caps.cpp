#include "gst/caps/dma_buf_caps.h"

#include <gst/allocators/allocators.h>
#include <gst/video/video.h>

namespace axv::gst {

namespace {

#if GST_CHECK_VERSION(1, 24, 0)

constexpr guint64 kLinear = 0;

/// Replaces a field that holds names by one that holds their translations. False if none has one.
bool translate(GstStructure* structure, const char* from, const char* to,
               std::string (*translation)(const char*))
{
    const GValue* names = gst_structure_get_value(structure, from);
    if (names == nullptr)
        return true;
    const bool many = GST_VALUE_HOLDS_LIST(names);
    GValue list = G_VALUE_INIT;
    gst_value_list_init(&list, 0);
    for (guint i = 0; i < (many ? gst_value_list_get_size(names) : 1); ++i) {
        const GValue* name = many ? gst_value_list_get_value(names, i) : names;
        const std::string other =
            G_VALUE_HOLDS_STRING(name) ? translation(g_value_get_string(name)) : "";
        if (other.empty())
            continue;
        GValue value = G_VALUE_INIT;
        g_value_set_string(g_value_init(&value, G_TYPE_STRING), other.c_str());
        gst_value_list_append_and_take_value(&list, &value);
    }
    const guint count = gst_value_list_get_size(&list);
    gst_structure_remove_field(structure, from);
    gst_structure_set_value(structure, to, count == 1 ? gst_value_list_get_value(&list, 0) : &list);
    g_value_unset(&list);
    return count > 0;
}

std::string drmNameOf(const char* format)
{
    const guint32 fourcc =
        gst_video_dma_drm_fourcc_from_format(gst_video_format_from_string(format));
    return fourcc != 0 ? takeString(gst_video_dma_drm_fourcc_to_string(fourcc, kLinear)) : "";
}

std::string plainNameOf(const char* drmFormat)
{
    guint64 modifier = kLinear;
    const GstVideoFormat format = gst_video_dma_drm_fourcc_to_format(
        gst_video_dma_drm_fourcc_from_string(drmFormat, &modifier));
    return modifier == kLinear && format != GST_VIDEO_FORMAT_UNKNOWN
               ? gst_video_format_to_string(format)
               : "";
}

bool toDmaBufFormat(GstStructure* structure)
{
    const bool any = translate(structure, "format", "drm-format", drmNameOf);
    gst_structure_set(structure, "format", G_TYPE_STRING, "DMA_DRM", nullptr);
    return any;
}

bool fromDmaBufFormat(GstStructure* structure)
{
    gst_structure_remove_field(structure, "format");
    return translate(structure, "drm-format", "format", plainNameOf);
}

#else

bool toDmaBufFormat(GstStructure* /*structure*/)
{
    return true;
}

bool fromDmaBufFormat(GstStructure* /*structure*/)
{
    return true;
}

#endif

} // namespace

bool hasDmaBufFeature(const GstCaps* caps, guint structure)
{
    if (structure >= gst_caps_get_size(caps))
        return false;
    const GstCapsFeatures* features = gst_caps_get_features(caps, structure);
    return !gst_caps_features_is_any(features) &&
           gst_caps_features_contains(features, GST_CAPS_FEATURE_MEMORY_DMABUF);
}

Ref<GstCaps> toDmaBufCaps(const GstCaps* caps)
{
    Ref<GstCaps> result(gst_caps_new_empty());
    for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
        Ref<GstStructure> structure(gst_structure_copy(gst_caps_get_structure(caps, i)));
        const bool plain = gst_caps_features_is_equal(gst_caps_get_features(caps, i),
                                                      GST_CAPS_FEATURES_MEMORY_SYSTEM_MEMORY);
        if (plain && gst_structure_has_name(structure.get(), "video/x-raw") &&
            toDmaBufFormat(structure.get()))
            gst_caps_append_structure_full(
                result.get(), structure.release(),
                gst_caps_features_new(GST_CAPS_FEATURE_MEMORY_DMABUF, nullptr));
    }
    return result;
}

Ref<GstCaps> fromDmaBufCaps(const GstCaps* caps)
{
    Ref<GstCaps> result(gst_caps_new_empty());
    for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
        Ref<GstStructure> structure(gst_structure_copy(gst_caps_get_structure(caps, i)));
        if (hasDmaBufFeature(caps, i) && fromDmaBufFormat(structure.get()))
            gst_caps_append_structure(result.get(), structure.release());
    }
    return result;
}

Ref<GstCaps> withoutDmaBufFeature(const GstCaps* caps)
{
    Ref<GstCaps> result = fromDmaBufCaps(caps);
    for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
        if (!hasDmaBufFeature(caps, i))
            gst_caps_append(result.get(), gst_caps_copy_nth(caps, i));
    }
    return result;
}

Ref<GstCaps> withDmaBufCaps(Ref<GstCaps> caps)
{
    gst_caps_append(caps.get(), toDmaBufCaps(caps.get()).release());
    return caps;
}

} // namespace axv::gst
