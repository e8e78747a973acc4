#include "gst/upstream.h"

#include <memory>
#include <optional>

#include "gst/ref.h"

namespace axv::gst {

namespace {

constexpr int kLongestPath = 1000; // A pipeline may have a loop.

/// The sink pad that feeds a source pad of the same element, if just one does.
Ref<GstPad> onlyInputOf(GstPad* pad)
{
    const std::unique_ptr<GstIterator, void (*)(GstIterator*)> links(
        gst_pad_iterate_internal_links(pad), gst_iterator_free);
    Ref<GstPad> input;
    int count = 0;
    for (GValue item = G_VALUE_INIT;
         links && gst_iterator_next(links.get(), &item) == GST_ITERATOR_OK; g_value_unset(&item)) {
        input.reset(static_cast<GstPad*>(g_value_dup_object(&item)));
        ++count;
    }
    return count == 1 ? std::move(input) : nullptr;
}

bool hasProperty(GstElement* element, const char* name)
{
    return g_object_class_find_property(G_OBJECT_GET_CLASS(element), name) != nullptr;
}

std::optional<UpstreamState> stateOf(GstElement* element)
{
    GstElementFactory* factory = gst_element_get_factory(element);
    const gchar* plugin = factory != nullptr
                              ? gst_plugin_feature_get_plugin_name(GST_PLUGIN_FEATURE_CAST(factory))
                              : nullptr;
    if (g_strcmp0(plugin, "axivideo") != 0 || !hasProperty(element, "stats"))
        return std::nullopt;

    UpstreamState state{takeString(gst_element_get_name(element))};
    if (hasProperty(element, "active-backend")) {
        gchar* backend = nullptr;
        g_object_get(element, "active-backend", &backend, nullptr);
        state.backend = takeString(backend);
    }
    GstStructure* structure = nullptr;
    g_object_get(element, "stats", &structure, nullptr);
    const Ref<GstStructure> stats(structure);
    for (const auto& kind : kFaultKindNames) {
        if (guint64 count = 0; stats && gst_structure_get_uint64(stats.get(), kind.name, &count))
            state.faults[static_cast<size_t>(kind.value)] = count;
    }
    return state;
}

} // namespace

std::vector<UpstreamState> askUpstream(GstPad* pad)
{
    std::vector<UpstreamState> states;
    Ref<GstPad> output(gst_pad_get_peer(pad));
    for (int step = 0; output && step < kLongestPath; ++step) {
        // An element that has stopped still has the figures of its last run.
        const Ref<GstElement> element(gst_pad_get_parent_element(output.get()));
        if (auto state =
                element && gst_pad_is_active(output.get()) ? stateOf(element.get()) : std::nullopt)
            states.push_back(std::move(*state));
        // This leads through the walls of bins too.
        const Ref<GstPad> input = onlyInputOf(output.get());
        output.reset(input ? gst_pad_get_peer(input.get()) : nullptr);
    }
    return states;
}

} // namespace axv::gst
