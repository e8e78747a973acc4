#include "gst/reports/upstream.h"

#include <algorithm>
#include <array>
#include <deque>
#include <memory>
#include <set>
#include <string_view>
#include <utility>

#include "gst/reports/element_reporter.h"

namespace axv::gst {

namespace {

/// Takes the iterator, which may be null.
template <typename Object>
std::vector<Ref<Object>> itemsOf(GstIterator* iterator)
{
    const std::unique_ptr<GstIterator, void (*)(GstIterator*)> owner(iterator, gst_iterator_free);
    std::vector<Ref<Object>> items;
    while (owner) {
        GValue item = G_VALUE_INIT;
        const std::unique_ptr<GValue, void (*)(GValue*)> unset(&item, g_value_unset);
        const GstIteratorResult result = gst_iterator_next(iterator, &item);
        if (result == GST_ITERATOR_OK) {
            items.push_back(Ref<Object>(static_cast<Object*>(g_value_dup_object(&item))));
        } else if (result == GST_ITERATOR_RESYNC) {
            items.clear();
            gst_iterator_resync(iterator);
        } else {
            break;
        }
    }
    return items;
}

bool hasProperty(GstElement* element, const char* name, GType type)
{
    const GParamSpec* spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name);
    return spec != nullptr && spec->value_type == type;
}

/// Whether a property that counts buffers is set.
bool hasLimit(GstElement* element, const char* name)
{
    gint limit = -1;
    if (hasProperty(element, name, G_TYPE_INT))
        g_object_get(element, name, &limit, nullptr);
    return limit >= 0;
}

std::string textProperty(GstElement* element, const char* name)
{
    gchar* text = nullptr;
    if (hasProperty(element, name, G_TYPE_STRING))
        g_object_get(element, name, &text, nullptr);
    return takeString(text);
}

/// Of a source or sink. A pattern is drawn afresh, even by hardware.
bool carriesOverHardware(GstElement* end)
{
    if (ElementReporter::of(end) == nullptr)
        return isOfClass(end, "Hardware") ||
               isMadeByAny(end, {"v4l2src", "v4l2sink", "kmssink", "libcamerasrc"});
    const std::string backend = textProperty(end, "active-backend");
    return !isMadeBy(end, "tpgsrc") && (backend == "v4l2" || backend == "uio" || backend == "kms");
}

bool leadsOutside(GstElement* end)
{
    return carriesOverHardware(end) || isOfClass(end, "Network") ||
           isMadeByAny(end, {"appsrc", "appsink", "intervideosrc", "intervideosink", "proxysrc",
                             "proxysink", "shmsrc", "shmsink"});
}

bool leadsElsewhere(GstElement* end)
{
    if (ElementReporter::of(end) != nullptr)
        return !isMadeBy(end, "tpgsrc") &&
               (!textProperty(end, "link").empty() || textProperty(end, "location").empty());
    return leadsOutside(end) || (!GST_OBJECT_FLAG_IS_SET(end, GST_ELEMENT_FLAG_SOURCE) &&
                                 !GST_OBJECT_FLAG_IS_SET(end, GST_ELEMENT_FLAG_SINK));
}

bool neverSendsEos(GstElement* source)
{
    if (hasLimit(source, "num-buffers"))
        return false;
    const ElementReporter* ours = ElementReporter::of(source);
    if (ours == nullptr)
        return carriesOverHardware(source) || isMadeByAny(source, {"videotestsrc", "udpsrc"});
    // An emulated board may have a link of its own.
    return ours->witnesses().list.size() == 1 &&
           std::ranges::all_of(std::array{"location", "link", "rtl"},
                               [=](auto name) { return textProperty(source, name).empty(); });
}

bool showsOnePictureForEver(const Ref<GstElement>& element)
{
    return isMadeBy(element.get(), "imagefreeze") && !hasLimit(element.get(), "num-buffers");
}

bool isEndless(const Branch& upstream)
{
    const auto& sources = upstream.ends;
    if (sources.empty() || upstream.endsEarly)
        return false;
    return std::ranges::all_of(sources, neverSendsEos) ||
           (sources.size() == 1 && std::ranges::any_of(upstream.elements, showsOnePictureForEver));
}

/// Whether stamped video that is not from these sources leaves their pipeline.
bool stampsLeaveBeside(const std::vector<GstElement*>& sources)
{
    for (const auto& element : elementsAround(sources.front())) {
        if (GST_IS_BIN(element.get()) ||
            !GST_OBJECT_FLAG_IS_SET(element.get(), GST_ELEMENT_FLAG_SINK) ||
            !leadsOutside(element.get()))
            continue;
        for (const auto& pad : inputsOf(element.get())) {
            const Branch branch(pad.get());
            if (std::ranges::find_first_of(branch.ends, sources) == branch.ends.end() &&
                branch.isStamped())
                return true;
        }
    }
    return false;
}

} // namespace

Branch::Branch(GstPad* pad)
{
    struct Step {
        GstPad* pad;
        bool isDirect;
    };
    std::deque<Step> steps{{pad, true}};
    // A pipeline may have a loop.
    for (std::set<const GstPad*> seen; !steps.empty(); steps.pop_front()) {
        const Ref<GstPad> peer(gst_pad_get_peer(steps.front().pad));
        isUnlinked |= !peer;
        isOpen |= !peer;
        if (!peer || !seen.insert(peer.get()).second)
            continue;
        // This leads through the walls of bins too.
        auto next = itemsOf<GstPad>(gst_pad_iterate_internal_links(peer.get()));
        bool isDirect = steps.front().isDirect;

        Ref<GstElement> element(gst_pad_get_parent_element(peer.get()));
        if (element && !GST_IS_BIN(element.get())) {
            const bool isNew = !has(GST_OBJECT_CAST(element.get()));
            // An element that has stopped still has the journal of its last run.
            const ElementReporter* ours = ElementReporter::of(element.get());
            if (ours != nullptr && isNew && gst_pad_is_active(peer.get())) {
                for (Witness& witness : ours->witnesses().list) {
                    witness.isDirect &= isDirect;
                    witnesses.list.push_back(std::move(witness));
                }
            }
            if (hasLimit(element.get(), "eos-after")) {
                endsEarly = true;
                isDirect = false;
            }
            if (next.empty()) {
                ends.push_back(element.get());
                isOpen |= leadsElsewhere(element.get());
            }
            if (isNew)
                elements.push_back(std::move(element));
        }
        for (Ref<GstPad>& each : next) {
            steps.push_back({each.get(), isDirect && next.size() == 1});
            pads.push_back(std::move(each));
        }
    }
}

bool Branch::has(const GstObject* element) const
{
    return std::ranges::any_of(
        elements, [element](auto& each) { return GST_OBJECT_CAST(each.get()) == element; });
}

bool Branch::isStamped() const
{
    return std::ranges::any_of(witnesses.ask(),
                               [](auto& state) { return state.stamps.has_value(); });
}

Origin originOf(const Branch& upstream)
{
    const auto& sources = upstream.ends;
    Origin origin{.isHardware = std::ranges::any_of(sources, carriesOverHardware),
                  .mayBeStamped =
                      std::ranges::any_of(sources, leadsOutside) && stampsLeaveBeside(sources),
                  .isEndless = isEndless(upstream)};
    for (const UpstreamState& sender : upstream.witnesses.ask()) {
        origin.isHardware |= sender.origin.isHardware;
        origin.mayBeStamped |= sender.origin.mayBeStamped;
    }
    return origin;
}

Ref<GstElement> pipelineOf(GstElement* element)
{
    Ref<GstObject> top(GST_OBJECT_CAST(gst_object_ref(element)));
    while (GstObject* parent = gst_object_get_parent(top.get()))
        top.reset(parent);
    return Ref<GstElement>(GST_ELEMENT_CAST(top.release()));
}

std::vector<Ref<GstElement>> elementsAround(GstElement* element)
{
    const Ref<GstElement> top = pipelineOf(element);
    return itemsOf<GstElement>(
        GST_IS_BIN(top.get()) ? gst_bin_iterate_recurse(GST_BIN_CAST(top.get())) : nullptr);
}

std::vector<Ref<GstPad>> inputsOf(GstElement* element)
{
    return itemsOf<GstPad>(gst_element_iterate_sink_pads(element));
}

bool isMadeBy(GstElement* element, const char* factory)
{
    GstElementFactory* own = gst_element_get_factory(element);
    return own != nullptr && g_strcmp0(GST_OBJECT_NAME(own), factory) == 0;
}

bool isOfClass(GstElement* element, std::string_view word)
{
    const gchar* words = gst_element_get_metadata(element, GST_ELEMENT_METADATA_KLASS);
    return words != nullptr && std::string_view(words).find(word) != std::string_view::npos;
}

bool isMadeByAny(GstElement* element, std::initializer_list<const char*> factories)
{
    return std::ranges::any_of(factories, [=](auto name) { return isMadeBy(element, name); });
}

} // namespace axv::gst
