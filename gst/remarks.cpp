#include "gst/remarks.h"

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
    return structure;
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
    return structure;
}

Ref<GstEvent> toEvent(const StreamEvent& remark)
{
    const auto* fault = std::get_if<Fault>(&remark);
    auto structure =
        fault != nullptr ? toStructure(*fault) : toStructure(std::get<BackendNote>(remark));
    return Ref<GstEvent>(gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, structure.release()));
}

std::optional<StreamEvent> remarkIn(GstEvent* event)
{
    const GstStructure* structure = gst_event_get_structure(event);
    if (gst_event_has_name(event, kBackendName))
        return BackendNote{textOf(structure, "element"), textOf(structure, "backend")};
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
                .stream = textOf(structure, "stream")};
    for (const auto& [field, member] : kNumbers) {
        if (guint64 number = 0; gst_structure_get_uint64(structure, field, &number))
            fault.*member = number;
    }
    return fault;
}

} // namespace axv::gst
