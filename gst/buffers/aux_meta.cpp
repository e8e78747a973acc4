#include "gst/buffers/aux_meta.h"

#include <mutex>

#include "fpga/base/error.h"

namespace axv::gst {

namespace {

constexpr const char* kAuxMetaName = "AxivideoAuxMeta";

struct Entry {
    const char* name;
    size_t field;
    bool trailing;
};

/// In the order of the stream.
constexpr std::array<Entry, 4> kEntries{{
    {"packets", 0, false},
    {"trailing-packets", 0, true},
    {"second-field-packets", 1, false},
    {"second-field-trailing-packets", 1, true},
}};

} // namespace

void registerAuxMeta()
{
    static std::once_flag once;
    std::call_once(once, [] {
        // Without tags it says nothing of the pixels, so converters and scalers copy it.
        std::array<const gchar*, 1> tags{};
        if (gst_meta_get_info(kAuxMetaName) == nullptr)
            gst_meta_register_custom(kAuxMetaName, tags.data(), nullptr, nullptr, nullptr);
    });
}

void addAuxMeta(GstBuffer* buffer, const std::array<AuxPackets, 2>& fields)
{
    if (fields[0].empty() && fields[1].empty())
        return;
    GstStructure* structure =
        gst_custom_meta_get_structure(gst_buffer_add_custom_meta(buffer, kAuxMetaName));
    for (const Entry& entry : kEntries)
        gst_structure_set(structure, entry.name, G_TYPE_STRING,
                          toString(fields[entry.field], entry.trailing).c_str(), nullptr);
}

std::array<AuxPackets, 2> auxPacketsOf(GstBuffer* buffer)
{
    std::array<AuxPackets, 2> fields;
    gpointer state = nullptr;
    const GType api = gst_meta_get_info(kAuxMetaName)->api;
    while (GstMeta* meta = gst_buffer_iterate_meta_filtered(buffer, &state, api)) {
        const GstStructure* structure =
            gst_custom_meta_get_structure(reinterpret_cast<GstCustomMeta*>(meta));
        for (const Entry& entry : kEntries) {
            const GValue* value = gst_structure_get_value(structure, entry.name);
            if (value == nullptr)
                continue;
            const std::string origin = fmt::format("The field {} of {}", entry.name, kAuxMetaName);
            if (!G_VALUE_HOLDS_STRING(value))
                throw Error(ErrorKind::Settings, "{} must be a string.", origin);
            if (const char* text = g_value_get_string(value))
                append(fields[entry.field], parseAuxPackets(text, entry.trailing, origin));
        }
    }
    return fields;
}

} // namespace axv::gst
