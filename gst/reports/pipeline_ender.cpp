#include "gst/reports/pipeline_ender.h"

#include "gst/reports/upstream.h"

namespace axv::gst {

namespace {

GQuark enderKey()
{
    return g_quark_from_static_string("axivideo-ender");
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
    // A source takes EOS only from another thread than its own, and waits for that one, which may
    // be waiting for a sink to play. Sending EOS to the pipeline would keep that from happening.
    const auto send = [](GstElement* element, gpointer self) noexcept {
        for (const auto& source : sourcesIn(pipelineOf(element).get())) {
            GST_STATE_LOCK(source.get());
            if (static_cast<PipelineEnder*>(self)->isEnding_)
                gst_element_send_event(source.get(), gst_event_new_eos());
            GST_STATE_UNLOCK(source.get());
        }
    };
    if (!isEnding_.exchange(true))
        gst_element_call_async(element_, send, this, nullptr);
}

} // namespace axv::gst
