#include "tests/conformance/watching.h"

#include <algorithm>
#include <stdexcept>

namespace axv::test {

std::vector<Bytes> drawn(std::string_view generator, std::string_view caps, size_t frames)
{
    const Observed seen = Pipeline("{} backend=emulation num-buffers={} ! {} ! fakesink name=out",
                                   generator, frames, caps)
                              .run();
    EXPECT_EQ(framesIn(seen), frames);
    return seen.pictures();
}

std::vector<int> placesIn(const std::vector<Bytes>& known, const std::vector<Bytes>& pictures)
{
    std::vector<int> places;
    for (const Bytes& picture : pictures) {
        const auto found = std::ranges::find(known, picture);
        places.push_back(found == known.end() ? -1 : static_cast<int>(found - known.begin()));
    }
    return places;
}

size_t framesIn(const Observed& seen)
{
    return seen.buffers.contains("out") ? seen.buffers.at("out").size() : 0;
}

Observed waitUntilOrError(Pipeline& pipeline, const std::function<bool(const Observed&)>& condition)
{
    Observed seen = pipeline.waitUntil(
        [&](const Observed& now) { return !now.errors.empty() || condition(now); });
    if (!seen.errors.empty())
        throw std::runtime_error(seen.errors.front());
    return seen;
}

Observed waitForMoreFrames(Pipeline& pipeline, size_t count)
{
    const size_t wanted = framesIn(pipeline.observed()) + count;
    return waitUntilOrError(pipeline,
                            [&](const Observed& seen) { return framesIn(seen) >= wanted; });
}

std::shared_ptr<const std::atomic<size_t>> countArrivals(const Pipeline& pipeline,
                                                         const char* element)
{
    using Count = std::shared_ptr<std::atomic<size_t>>;
    const auto probe = [](GstPad* pad, GstPadProbeInfo* /*info*/, gpointer count) {
        ++**static_cast<Count*>(count);
        // Any message wakes a wait.
        GstElement* owner = GST_PAD_PARENT(pad);
        gst_element_post_message(
            owner,
            gst_message_new_application(GST_OBJECT_CAST(owner), gst_structure_new_empty("bell")));
        return GST_PAD_PROBE_OK;
    };
    const Count count = std::make_shared<std::atomic<size_t>>(0);
    const gst::Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element(element), "sink"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, probe, new Count(count),
                      [](gpointer data) { delete static_cast<Count*>(data); });
    return count;
}

} // namespace axv::test
