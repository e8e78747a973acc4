#include "gst/caps/caps.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "fpga/base/error.h"
#include "gst/caps/dma_buf_caps.h"

namespace axv::gst {

namespace {

constexpr const char* kRaw = "video/x-raw";
constexpr const char* kBayer = "video/x-bayer";

Colorimetry fromGst(const GstVideoColorimetry& colorimetry)
{
    const bool knownMatrix = colorimetry.matrix <= GST_VIDEO_COLOR_MATRIX_BT2020;
    return {static_cast<ColorRange>(colorimetry.range),
            knownMatrix ? static_cast<ColorMatrix>(colorimetry.matrix) : ColorMatrix::Unknown,
            static_cast<uint8_t>(colorimetry.transfer),
            static_cast<uint8_t>(colorimetry.primaries)};
}

ChromaSite fromGst(GstVideoChromaSite site)
{
    const std::string name = takeString(gst_video_chroma_site_to_string(site));
    return name == "h-cosited" ? ChromaSite::Left
                               : valueIn(kChromaSiteNames, name).value_or(ChromaSite::Unknown);
}

Scan scanOf(const GstVideoInfo& info)
{
    switch (GST_VIDEO_INFO_INTERLACE_MODE(&info)) {
    case GST_VIDEO_INTERLACE_MODE_INTERLEAVED:
        return Scan::Interleaved;
    case GST_VIDEO_INTERLACE_MODE_ALTERNATE:
        return Scan::Alternate;
    case GST_VIDEO_INTERLACE_MODE_FIELDS:
        throw Error(ErrorKind::Format,
                    "interlace-mode=fields is not supported. Use interleaved or alternate.");
    default:
        return Scan::Progressive;
    }
}

void setChoices(GstStructure* structure, const char* field, const std::vector<std::string>& names)
{
    GValue list = G_VALUE_INIT;
    gst_value_list_init(&list, static_cast<guint>(names.size()));
    for (const std::string& name : names) {
        GValue value = G_VALUE_INIT;
        g_value_set_string(g_value_init(&value, G_TYPE_STRING), name.c_str());
        gst_value_list_append_and_take_value(&list, &value);
    }
    gst_structure_set_value(structure, field,
                            names.size() == 1 ? gst_value_list_get_value(&list, 0) : &list);
    g_value_unset(&list);
}

void appendStructure(GstCaps* caps, bool bayer, std::span<const PixelFormat* const> formats,
                     const std::vector<std::string>& scans, bool alternate)
{
    std::vector<std::string> names;
    for (const PixelFormat* format : formats) {
        if (format->bayer == bayer)
            names.emplace_back(format->name);
    }
    if (names.empty())
        return;

    Ref<GstStructure> structure(gst_structure_new_empty(bayer ? kBayer : kRaw));
    setChoices(structure.get(), "format", names);
    gst_structure_set(structure.get(), "width", GST_TYPE_INT_RANGE, 1, G_MAXINT, "height",
                      GST_TYPE_INT_RANGE, 1, G_MAXINT, "framerate", GST_TYPE_FRACTION_RANGE, 0, 1,
                      G_MAXINT, 1, nullptr);
    if (!scans.empty())
        setChoices(structure.get(), "interlace-mode", scans);
    gst_caps_append_structure_full(
        caps, structure.release(),
        alternate ? gst_caps_features_new(GST_CAPS_FEATURE_FORMAT_INTERLACED, nullptr) : nullptr);
}

/// The one value that all structures give `field`, or null.
const GValue* agreedValue(const GstCaps* caps, const char* field)
{
    const GValue* agreed = nullptr;
    for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
        const GValue* value = gst_structure_get_value(gst_caps_get_structure(caps, i), field);
        if (value == nullptr || !gst_value_is_fixed(value) ||
            (agreed != nullptr && gst_value_compare(agreed, value) != GST_VALUE_EQUAL))
            return nullptr;
        agreed = value;
    }
    return agreed;
}

std::optional<unsigned> agreedSide(const GstCaps* caps, const char* field)
{
    const GValue* value = agreedValue(caps, field);
    if (value == nullptr || !G_VALUE_HOLDS_INT(value))
        return std::nullopt;
    return static_cast<unsigned>(std::max(g_value_get_int(value), 0));
}

std::optional<Fraction> agreedFraction(const GstCaps* caps, const char* field)
{
    const GValue* value = agreedValue(caps, field);
    if (value == nullptr || !GST_VALUE_HOLDS_FRACTION(value) ||
        gst_value_get_fraction_numerator(value) < 0)
        return std::nullopt;
    return Fraction{static_cast<uint32_t>(gst_value_get_fraction_numerator(value)),
                    static_cast<uint32_t>(gst_value_get_fraction_denominator(value))};
}

const char* agreedText(const GstCaps* caps, const char* field)
{
    const GValue* value = agreedValue(caps, field);
    const char* text =
        value != nullptr && G_VALUE_HOLDS_STRING(value) ? g_value_get_string(value) : nullptr;
    return text != nullptr ? text : "";
}

} // namespace

VideoCaps::VideoCaps(const GstCaps* caps) : dmaBufOnly(hasDmaBufFeature(caps))
{
    const Ref<GstCaps> raw = dmaBufOnly ? fromDmaBufCaps(caps) : Ref<GstCaps>(gst_caps_copy(caps));
    const VideoHints fields = fixedFieldsOf(raw.get());
    const auto refusal = [caps] {
        return Error(ErrorKind::Format, "These caps do not describe video that is supported: {}",
                     takeString(gst_caps_to_string(caps)));
    };
    if (fields.pixels == nullptr || !fields.width || !fields.height)
        throw refusal();
    checkSizeLimits(fields.pixels->layout, *fields.width, *fields.height);

    if (fields.pixels->bayer) {
        gst_structure_set_name(gst_caps_get_structure(raw.get(), 0), kRaw);
        gst_caps_set_simple(raw.get(), "format", G_TYPE_STRING, "GRAY8", nullptr);
    }
    if (!gst_video_info_from_caps(&info, raw.get()))
        throw refusal();

    const bool bottomFirst =
        GST_VIDEO_INFO_FIELD_ORDER(&info) == GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
    const bool subsampled = halvesChromaWidth(fields.pixels->layout.family);
    format = {fields.pixels,
              *fields.width,
              *fields.height,
              fields.rate.value_or(Fraction{}),
              fields.pixelAspect.value_or(Fraction{}).isZero() ? Fraction{1, 1}
                                                               : *fields.pixelAspect,
              scanOf(info),
              bottomFirst ? Field::Bottom : Field::Top,
              fromGst(info.colorimetry),
              subsampled ? fromGst(info.chroma_site) : ChromaSite::Unknown,
              fields.presentation};
}

VideoFormat VideoCaps::formatOf(const GstBuffer* buffer) const
{
    VideoFormat result = format;
    const bool mixed = GST_VIDEO_INFO_INTERLACE_MODE(&info) == GST_VIDEO_INTERLACE_MODE_MIXED;
    if (mixed && GST_BUFFER_FLAG_IS_SET(buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED))
        result.scan = Scan::Interleaved;
    if (result.scan == Scan::Interleaved &&
        GST_VIDEO_INFO_FIELD_ORDER(&info) == GST_VIDEO_FIELD_ORDER_UNKNOWN)
        result.firstField =
            GST_BUFFER_FLAG_IS_SET(buffer, GST_VIDEO_BUFFER_FLAG_TFF) ? Field::Top : Field::Bottom;
    return result;
}

Ref<GstCaps> capsFor(std::span<const PixelFormat* const> formats, std::span<const Scan> scans)
{
    std::vector<std::string> wholeFrames;
    for (const Scan scan : scans) {
        if (scan != Scan::Alternate)
            wholeFrames.emplace_back(nameIn(kScanNames, scan));
    }

    Ref<GstCaps> caps(gst_caps_new_empty());
    if (scans.empty() || !wholeFrames.empty()) {
        appendStructure(caps.get(), false, formats, wholeFrames, false);
        appendStructure(caps.get(), true, formats, wholeFrames, false);
    }
    if (scans.empty() || wholeFrames.size() < scans.size())
        appendStructure(caps.get(), false, formats, {"alternate"}, true);
    return caps;
}

Ref<GstCaps> capsForEveryFormat(std::span<const Scan> scans)
{
    std::vector<const PixelFormat*> formats;
    for (const PixelFormat& format : pixelFormats())
        formats.push_back(&format);
    return capsFor(formats, scans);
}

VideoHints fixedFieldsOf(const GstCaps* caps)
{
    VideoHints hints{findPixelFormat(agreedText(caps, "format")),
                     agreedSide(caps, "width"),
                     agreedSide(caps, "height"),
                     agreedFraction(caps, "framerate"),
                     agreedFraction(caps, "pixel-aspect-ratio"),
                     valueIn(kScanNames, agreedText(caps, "interlace-mode")),
                     valueIn(kFieldOrderNames, agreedText(caps, "field-order"))};
    hints.colorimetry = parseColorimetry(agreedText(caps, "colorimetry"));
    hints.chromaSite = valueIn(kChromaSiteNames, agreedText(caps, "chroma-site"));
    hints.presentation = {parseMasteringDisplay(agreedText(caps, "mastering-display-info")),
                          parseContentLight(agreedText(caps, "content-light-level"))};
    return hints;
}

std::pair<gint, gint> termsOf(Fraction fraction)
{
    const uint32_t common = std::gcd(fraction.numerator, fraction.denominator);
    const uint32_t numerator = fraction.numerator / common;
    const uint32_t denominator = fraction.denominator / common;
    const uint32_t divisor = std::max(numerator, denominator) > G_MAXINT ? 2 : 1;
    return {numerator / divisor, std::max(denominator / divisor, 1U)};
}

void addPadTemplate(GstElementClass* klass, GstPadDirection direction, const Ref<GstCaps>& caps)
{
    GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    gst_element_class_add_pad_template(
        klass, gst_pad_template_new(direction == GST_PAD_SRC ? "src" : "sink", direction,
                                    GST_PAD_ALWAYS, caps.get()));
}

} // namespace axv::gst
