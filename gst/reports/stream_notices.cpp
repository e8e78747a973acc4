#include "gst/reports/stream_notices.h"

#include <array>
#include <utility>

namespace axv::gst {

namespace {

constexpr const char* kFaultName = "axivideo-fault";
constexpr const char* kBackendName = "axivideo-backend";

constexpr std::array<std::pair<const char*, std::optional<uint64_t> Fault::*>, 4> kNumbers{{
    {"frame", &Fault::frame},
    {"line", &Fault::line},
    {"expected", &Fault::expected},
    {"observed", &Fault::observed},
}};

void setText(GstStructure* structure, const char* field, std::string_view text)
{
    const Ref<gchar> valid(g_utf8_make_valid(text.data(), static_cast<gssize>(text.size())));
    gst_structure_set(structure, field, G_TYPE_STRING, valid.get(), nullptr);
}

std::string textOf(const GstStructure* structure, const char* field)
{
    const gchar* text = gst_structure_get_string(structure, field);
    return text != nullptr ? text : "";
}

Ref<GstStructure> toStructure(const BackendNote& note)
{
    Ref<GstStructure> structure(gst_structure_new_empty(kBackendName));
    setText(structure.get(), "element", note.element);
    setText(structure.get(), "backend", note.backend);
    gst_structure_set(structure.get(), "stamp-log", G_TYPE_UINT64, guint64{note.stampLog}, nullptr);
    if (note.nextStamp)
        gst_structure_set(structure.get(), "next-stamp", G_TYPE_UINT64, guint64{*note.nextStamp},
                          nullptr);
    return structure;
}

BackendNote noteIn(const GstStructure* structure)
{
    guint64 stampLog = 0;
    gst_structure_get_uint64(structure, "stamp-log", &stampLog);
    BackendNote note{textOf(structure, "element"), textOf(structure, "backend"), stampLog};
    if (guint64 next = 0; gst_structure_get_uint64(structure, "next-stamp", &next))
        note.nextStamp = next;
    return note;
}

void setDetail(GstStructure* structure, const FaultDetail& detail)
{
    const char* field = detail.name.c_str();
    if (const auto* whole = std::get_if<int64_t>(&detail.value))
        gst_structure_set(structure, field, G_TYPE_INT64, gint64{*whole}, nullptr);
    else if (const auto* real = std::get_if<double>(&detail.value))
        gst_structure_set(structure, field, G_TYPE_DOUBLE, *real, nullptr);
    else
        setText(structure, field, std::get<std::string>(detail.value));
}

/// The fields that not every fault has.
std::vector<FaultDetail> detailsIn(const GstStructure* structure)
{
    std::vector<FaultDetail> details;
    for (gint index = 0; index < gst_structure_n_fields(structure); ++index) {
        const std::string name = gst_structure_nth_field_name(structure, index);
        const GValue* value = gst_structure_get_value(structure, name.c_str());
        if (G_VALUE_HOLDS_INT64(value))
            details.emplace_back(name, int64_t{g_value_get_int64(value)});
        else if (G_VALUE_HOLDS_DOUBLE(value))
            details.emplace_back(name, g_value_get_double(value));
        else if (G_VALUE_HOLDS_STRING(value) && name != "kind" && name != "stream" &&
                 name != "message")
            details.emplace_back(name, textOf(structure, name.c_str()));
    }
    return details;
}

} // namespace

Ref<GstStructure> toStructure(const Fault& fault)
{
    Ref<GstStructure> structure(gst_structure_new_empty(kFaultName));
    setText(structure.get(), "kind", nameIn(kFaultKindNames, fault.kind));
    setText(structure.get(), "stream", fault.stream);
    for (const auto& [field, member] : kNumbers) {
        if (const auto number = fault.*member)
            gst_structure_set(structure.get(), field, G_TYPE_UINT64, guint64{*number}, nullptr);
    }
    setText(structure.get(), "message", fault.message);
    for (const FaultDetail& detail : fault.details)
        setDetail(structure.get(), detail);
    return structure;
}

Ref<GstEvent> toEvent(const StreamEvent& notice)
{
    const auto* fault = std::get_if<Fault>(&notice);
    auto structure =
        fault != nullptr ? toStructure(*fault) : toStructure(std::get<BackendNote>(notice));
    return Ref<GstEvent>(gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, structure.release()));
}

std::optional<StreamEvent> noticeIn(GstEvent* event)
{
    const GstStructure* structure = gst_event_get_structure(event);
    if (gst_event_has_name(event, kBackendName))
        return noteIn(structure);
    return faultIn(structure);
}

std::optional<Fault> faultIn(const GstStructure* structure)
{
    if (structure == nullptr || !gst_structure_has_name(structure, kFaultName))
        return std::nullopt;
    const auto kind = valueIn(kFaultKindNames, textOf(structure, "kind"));
    if (!kind)
        return std::nullopt;
    Fault fault{.kind = *kind,
                .message = textOf(structure, "message"),
                .stream = textOf(structure, "stream"),
                .details = detailsIn(structure)};
    for (const auto& [field, member] : kNumbers) {
        if (guint64 number = 0; gst_structure_get_uint64(structure, field, &number))
            fault.*member = number;
    }
    return fault;
}

} // namespace axv::gst
