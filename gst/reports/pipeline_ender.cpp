#include "gst/reports/pipeline_ender.h"

#include <algorithm>
#include <chrono>
#include <optional>
#include <thread>
#include <vector>

#include "gst/reports/upstream.h"

namespace axv::gst {

namespace {

constexpr std::chrono::milliseconds kRetryPeriod{20};
/// Time for a frame that is on its way to reach its sink.
constexpr uint64_t kTriesForPreroll = 20;

GQuark enderKey()
{
    return g_quark_from_static_string("axivideo-ender");
}

bool isLeafWith(const Ref<GstElement>& element, GstElementFlags flag)
{
    return !GST_IS_BIN(element.get()) && GST_OBJECT_FLAG_IS_SET(element.get(), flag);
}

/// Empty unless it is a sink on its way to PAUSED, or there. Then whether it has arrived.
std::optional<bool> prerollOf(const Ref<GstElement>& element)
{
    if (!isLeafWith(element, GST_ELEMENT_FLAG_SINK))
        return std::nullopt;
    GstState state = GST_STATE_NULL;
    GstState pending = GST_STATE_VOID_PENDING;
    gst_element_get_state(element.get(), &state, &pending, 0);
    if ((pending != GST_STATE_VOID_PENDING ? pending : state) != GST_STATE_PAUSED)
        return std::nullopt;
    return state >= GST_STATE_PAUSED;
}

/// A source that sends nothing keeps its sink from prerolling, and so the others from playing.
void endSourcesThatNoSinkHolds(const std::vector<Ref<GstElement>>& elements)
{
    for (const auto& element : elements) {
        const Ref<GstPad> pad(gst_element_get_static_pad(element.get(), "src"));
        if (pad && isLeafWith(element, GST_ELEMENT_FLAG_SOURCE) &&
            std::ranges::none_of(Branch(pad.get()).elements,
                                 [](auto& each) { return prerollOf(each).value_or(false); }))
            gst_element_send_event(element.get(), gst_event_new_eos());
    }
}

/// False if it is too early. Sending waits for each source's thread, and meanwhile no state can
/// change, so a paused sink would hold that thread for good.
bool trySendingEos(GstElement* element, const std::atomic<bool>& isStillWanted, bool isOverdue)
{
    const Ref<GstElement> pipeline = pipelineOf(element);
    GST_STATE_LOCK(pipeline.get());
    const auto elements = elementsAround(element);
    const bool mustWait = isStillWanted && std::ranges::any_of(elements, [](auto& each) {
                              return prerollOf(each).has_value();
                          });
    if (isStillWanted && !mustWait)
        gst_element_send_event(pipeline.get(), gst_event_new_eos());
    else if (mustWait && isOverdue)
        endSourcesThatNoSinkHolds(elements);
    GST_STATE_UNLOCK(pipeline.get());
    return !mustWait;
}

} // namespace

PipelineEnder::PipelineEnder(GstElement* element) : element_(element)
{
    g_object_set_qdata(G_OBJECT(element), enderKey(), this);
}

void PipelineEnder::startRun(bool hasLimit)
{
    wish_ = hasLimit ? Wish::MoreTime : Wish::None;
    isEnding_ = false;
}

void PipelineEnder::reachLimit()
{
    // After EOS there is nothing left to end.
    if (Wish before = Wish::MoreTime; wish_.compare_exchange_strong(before, Wish::End))
        endIfAgreed();
}

void PipelineEnder::reachEos()
{
    if (Wish before = Wish::MoreTime; wish_.compare_exchange_strong(before, Wish::None))
        endIfAgreed();
}

void PipelineEnder::endIfAgreed()
{
    bool isWanted = false;
    for (const auto& element : elementsAround(element_)) {
        const auto* other =
            static_cast<PipelineEnder*>(g_object_get_qdata(G_OBJECT(element.get()), enderKey()));
        const Wish wish = other != nullptr ? other->wish_.load() : Wish::None;
        if (wish == Wish::MoreTime)
            return;
        isWanted |= wish == Wish::End;
    }
    if (isWanted)
        endNow();
}

void PipelineEnder::endNow()
{
    // A source takes EOS only from another thread than its own.
    const auto send = [](GstElement* element, gpointer self) noexcept {
        const std::atomic<bool>& isEnding = static_cast<PipelineEnder*>(self)->isEnding_;
        for (uint64_t tries = 0; !trySendingEos(element, isEnding, tries == kTriesForPreroll);
             ++tries)
            std::this_thread::sleep_for(kRetryPeriod);
    };
    if (!isEnding_.exchange(true))
        gst_element_call_async(element_, send, this, nullptr);
}

} // namespace axv::gst
