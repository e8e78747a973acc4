#include "gst/reports/sender_witness.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace axv::gst {

namespace {

GstPadProbeReturn countArrival(GstPad* /*pad*/, GstPadProbeInfo* /*info*/, gpointer count)
{
    ++*static_cast<unsigned*>(count);
    return GST_PAD_PROBE_OK;
}

} // namespace

SenderWitness::SenderWitness(GstBaseSink* sink, ElementReporter& reporter, bool carriesFlag)
    : sink_(sink), reporter_(reporter), carriesFlag_(carriesFlag), errors_(GST_ELEMENT_CAST(sink)),
      foreign_(GST_ELEMENT_CAST(sink), 0),
      probe_(gst_pad_add_probe(sink->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, countArrival, &arrivals_,
                               nullptr))
{
    foreign_.follow(Branch(sink->sinkpad));
}

SenderWitness::~SenderWitness()
{
    gst_pad_remove_probe(sink_->sinkpad, probe_);
}

std::shared_ptr<const Witnesses> SenderWitness::gather()
{
    hadFrame_ = false;
    const Branch upstream(sink_->sinkpad);
    foreign_.follow(upstream);
    const Origin origin = originOf(upstream);
    reporter_.journal()->update([&origin](UpstreamState& state) { state.origin = origin; });
    Witnesses all = reporter_.witnesses();
    all.list.insert(all.list.end(), upstream.witnesses.list.begin(), upstream.witnesses.list.end());
    return std::make_shared<const Witnesses>(std::move(all));
}

void SenderWitness::noteFrame(const GstBuffer* buffer)
{
    if (std::exchange(arrivals_, 0) > 1)
        tellOfLateFrames();
    if (foreign_.hasNews())
        tellForeignNews(hadFrame_);
    hadFrame_ = true;
    if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED)) {
        if (!followsFault_ && !carriesFlag_)
            tell(corruptedFault(reporter_.total(Tally::Frames)));
        hasFaulted_ = true;
    }
    followsFault_ = false;
}

void SenderWitness::noteEnd()
{
    tellOfLateFrames();
    tellForeignNews(false);
    if (const auto fault = foreign_.firstCorruption(Branch(sink_->sinkpad)); fault && !hasFaulted_)
        tell(*fault);
    reporter_.journal()->update(
        [this](UpstreamState& state) { state.endedByError |= errors_.sawError(); });
}

void SenderWitness::tell(const Fault& fault)
{
    hasFaulted_ = true;
    reporter_.tellCheckers(fault);
}

void SenderWitness::tellOfLateFrames()
{
    const Ref<GstStructure> stats(gst_base_sink_get_stats(sink_));
    guint64 late = 0;
    gst_structure_get_uint64(stats.get(), "dropped", &late);
    const uint64_t before = std::exchange(lateFrames_, late);
    if (late > before)
        tell(droppedFault(late - before, reporter_.total(Tally::Frames) + before,
                          "A sink drops frames that come too late, unless max-lateness is -1."));
}

void SenderWitness::tellForeignNews(bool betweenFrames)
{
    const Branch upstream(sink_->sinkpad);
    const ForeignWatch::News news = foreign_.takeNews(upstream, betweenFrames);
    for (const Fault& fault : news.faults)
        tell(fault);
    if (!upstream.isStamped())
        std::ranges::for_each(news.leaks, [this](const Fault& leak) { tell(leak); });
    reporter_.journal()->update([&news](UpstreamState& state) {
        for (const auto& [element, text] : news.warnings)
            keepWarning(state.warnings, fmt::format("{}: {}", element, text));
    });
}

} // namespace axv::gst
