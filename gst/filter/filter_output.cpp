#include "gst/filter/filter_output.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "gst/filter/filter_caps.h"
#include "gst/object/flow_return.h"

namespace axv::gst {

namespace {

/// Keeps a Waiter's timeouts from running.
class Pause {
public:
    explicit Pause(Waiter& waiter) : waiter_(waiter) { waiter_.setPaused(true); }
    ~Pause() { waiter_.setPaused(false); }
    Pause(const Pause&) = delete;
    Pause& operator=(const Pause&) = delete;

private:
    Waiter& waiter_;
};

} // namespace

FilterOutput::FilterOutput(std::unique_ptr<FrameSource> source, const Settings& settings,
                           Context context)
    : context_(std::move(context)), maker_(std::move(source), context_.logCopy),
      onFault_(settings.onFault), sendsAuxPackets_(settings.bus.protocol == Protocol::IntelFull),
      settledDrops_(context_.reporter.drops())
{
}

FilterOutput::~FilterOutput()
{
    stopPool();
}

GstFlowReturn FilterOutput::start(const VideoFormat& input, GstCaps* inputCaps)
{
    input_ = input;
    inputCaps_.reset(gst_caps_ref(inputCaps));
    return negotiate();
}

void FilterOutput::interrupt()
{
    interrupted_ = true;
    stopPool();
}

GstFlowReturn FilterOutput::negotiate()
{
    GstPad* pad = context_.pad;
    gst_pad_check_reconfigure(pad);
    FrameSource& source = maker_.source();
    const Ref<GstCaps> peer = downstreamCaps(pad);
    source.constrain(outputHints(input_, peer.get()));
    const auto offer = source.offer();
    // The stream has yet to show what it carries: pushNext() negotiates again once it has.
    if (!offer)
        return GST_FLOW_OK;

    auto [caps, warning] = chooseOutputCaps(*offer, input_, inputCaps_.get(), peer.get());
    if (std::exchange(relabelling_, warning) != warning && !warning.empty())
        context_.reporter.warn(warning);
    // Frames may be on their way, so the source is left alone unless it must change.
    if (source.needsFormat() || !caps_ || !gst_caps_is_equal(caps.get(), caps_.get()))
        maker_.configure(caps.get());
    caps_ = std::move(caps);
    context_.queue.pushStreamStart(pad);
    if (!gst_pad_set_caps(pad, caps_.get()))
        return GST_PAD_IS_FLUSHING(pad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    startPool(caps_.get());
    return interrupted_ ? GST_FLOW_FLUSHING : GST_FLOW_OK;
}

void FilterOutput::startPool(GstCaps* caps)
{
    // Downstream may offer the same pool again, and an active one cannot be configured.
    stopPool();
    const Ref<GstQuery> query(gst_query_new_allocation(caps, TRUE));
    gst_pad_peer_query(context_.pad, query.get());
    maker_.decideAllocation(query.get());
    if (gst_query_get_n_allocation_pools(query.get()) == 0)
        return;

    GstBufferPool* pool = nullptr;
    gst_query_parse_nth_allocation_pool(query.get(), 0, &pool, nullptr, nullptr, nullptr);
    const std::shared_ptr<GstBufferPool> owner(pool, Unref());
    if (!gst_buffer_pool_set_active(pool, TRUE))
        throw Error(ErrorKind::NoSpace, "Cannot start the pool for the output's buffers.");
    pool_.set(owner);
}

void FilterOutput::stopPool()
{
    if (const auto pool = pool_.with([](auto& current) { return std::exchange(current, {}); }))
        gst_buffer_pool_set_active(pool.get(), FALSE);
}

GstFlowReturn FilterOutput::pushNext()
{
    FrameSource& source = maker_.source();
    const Flow awaited = source.awaitFrame();
    if (awaited == Flow::End) {
        reportMissing();
        return GST_FLOW_CUSTOM_SUCCESS;
    }
    if (awaited != Flow::Ok)
        return toFlowReturn(awaited);

    // Downstream can hold us up from here on, in its pool too.
    const Pause pause(context_.inputWaiter);
    if (source.needsFormat() || gst_pad_needs_reconfigure(context_.pad))
        return negotiate();

    Ref<GstBuffer> buffer;
    std::optional<FrameInfo> info;
    const GstFlowReturn flow = maker_.read(pool_.get().get(), buffer, info);
    return flow == GST_FLOW_OK && info ? push(std::move(buffer), *info) : flow;
}

GstFlowReturn FilterOutput::push(Ref<GstBuffer> buffer, const FrameInfo& info)
{
    FilterQueue& queue = context_.queue;
    if (info.index > nextIndex_) {
        discontinuous_ |= forgetFrames(info.index - nextIndex_) > 0;
        settledDrops_ += (info.index - nextIndex_) * fieldsPerBuffer();
    }
    nextIndex_ = info.index + 1;
    queue.pushEvents(context_.pad);
    context_.pushNotices();

    maker_.stamp(buffer.get(), {.duration = info.duration,
                                .field = info.field,
                                .corrupted = info.corrupted,
                                .discontinuous = discontinuous_,
                                .aux = info.aux});
    const VideoFormat& output = maker_.video()->format;
    const Ref<GstBuffer> original = queue.oldestFrame();
    if (original) {
        inherit(buffer.get(), original.get(),
                {.size = output.width == input_.width && output.height == input_.height,
                 .scan = output.scan == input_.scan,
                 .auxPackets = !sendsAuxPackets_});
    } else {
        // The IP has given more frames than it got.
        GST_BUFFER_PTS(buffer.get()) = nextTime_;
        GST_BUFFER_OFFSET(buffer.get()) = GST_BUFFER_OFFSET_END(buffer.get()) =
            GST_BUFFER_OFFSET_NONE;
    }
    const bool isTimed =
        GST_BUFFER_PTS_IS_VALID(buffer.get()) && GST_BUFFER_DURATION_IS_VALID(buffer.get());
    nextTime_ = isTimed ? GST_BUFFER_PTS(buffer.get()) + GST_BUFFER_DURATION(buffer.get())
                        : GST_CLOCK_TIME_NONE;

    discontinuous_ = info.corrupted && onFault_ == FaultPolicy::Drop;
    context_.reporter.count(discontinuous_ ? Tally::Drops : Tally::Frames, 1);
    settledDrops_ += discontinuous_ ? 1 : 0;
    const GstFlowReturn flow =
        discontinuous_ ? GST_FLOW_OK : gst_pad_push(context_.pad, buffer.release());
    if (original) {
        queue.removeFrame();
        ++framesOut_;
    }
    queue.pushEvents(context_.pad);
    return flow;
}

uint64_t FilterOutput::forgetFrames(uint64_t most)
{
    uint64_t count = 0;
    context_.queue.pushEvents(context_.pad);
    for (; count < most && context_.queue.oldestFrame(); ++count) {
        context_.queue.removeFrame();
        context_.queue.pushEvents(context_.pad);
    }
    framesOut_ += count;
    return count;
}

/// A stream's drops are counted in fields.
uint64_t FilterOutput::fieldsPerBuffer() const
{
    return input_.scan == Scan::Interleaved ? 2 : 1;
}

void FilterOutput::reportMissing()
{
    // The back end has reported these, but no later frame has come to skip them.
    const uint64_t drops = context_.reporter.drops();
    forgetFrames((drops - std::min(drops, settledDrops_)) / fieldsPerBuffer());

    const uint64_t out = framesOut_;
    const uint64_t missing = forgetFrames(context_.queue.frames());
    // Where fields become frames, or the rate falls, fewer buffers are what downstream asked for.
    const bool keepsRate =
        !maker_.video() || maker_.video()->format.bufferRate() == input_.bufferRate();
    if (missing > 0 && keepsRate) {
        context_.reporter.count(Tally::Drops, missing);
        context_.reporter.fault(
            {.kind = FaultKind::FrameDropped,
             .expected = out + missing,
             .observed = out,
             .message = fmt::format("{} of the {} that went in never came out. The IP swallows "
                                    "frames, or waits for something that the end of a stream does "
                                    "not bring.",
                                    counted(missing, "frame"), out + missing),
             .details = {{"count", static_cast<int64_t>(missing)}}});
    }
    context_.pushNotices();
}

} // namespace axv::gst
