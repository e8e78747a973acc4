#include "fpga/backend/v4l2/filter_ends.h"

#include <algorithm>

#include "fpga/backend/v4l2/device_faults.h"
#include "fpga/backend/v4l2/tpg_controls.h"
#include "fpga/base/error.h"

namespace axv::v4l2 {

namespace {

using State = FilterDevice::State;

constexpr unsigned kMostUnfinished = FilterDevice::kMostUnfinished;
/// A pair may still be repeating the last picture that has come out.
constexpr unsigned kMostHeldByFilter = kMostUnfinished + 1;
/// Beyond what downstream says that it holds: one on its way, and one that a sink keeps.
constexpr unsigned kUndeclaredFilterLoans = 2;

size_t unfinishedIn(const State& state)
{
    return state.pump ? state.pump->unfinished() : 0;
}

void add(State& state, OutgoingRef picture)
{
    if (!state.pump)
        throw Error(ErrorKind::Format, "The filter has a frame, but no format for its output.");
    state.pump->add(std::move(picture));
    ++state.written;
}

} // namespace

FilterInput::FilterInput(std::shared_ptr<FilterDevice> device) : device_(std::move(device)) {}

bool FilterInput::accepts(const PixelFormat& pixels) const
{
    return BufferImporter::prefers(device_->inputPort(), pixels);
}

void FilterInput::configure(const VideoFormat& format)
{
    Port& port = device_->inputPort();
    const auto state = device_->access();
    state->pump.reset();
    state->output.reset();
    state->capture.reset();
    port.configure(format);
    if (port.carriesFields() && format.scan == Scan::Interleaved)
        throw Error(ErrorKind::Format,
                    "{} takes a buffer for each field. Give it interlace-mode=alternate.",
                    port.node().label());
    if (const Route::Stage* generator = port.route().generator(); generator != nullptr)
        TpgControls(*generator->device, *generator->sinkPad)
            .apply({.pattern = Pattern::Passthrough});
    state->loader.emplace(port, format, device_->inputHost());
    state->output.emplace(port, kMostHeldByFilter);
    state->inputFormat = format;
    device_->outputPort().learnFormats();
}

unsigned FilterInput::heldDmaBufs() const
{
    return device_->inputPort().takesDmaBufs() ? kMostHeldByFilter : 0;
}

Flow FilterInput::awaitRoom(size_t unfinished)
{
    const ElementServices& services = device_->inputHost();
    const Flow flow = device_->waitUntil(
        Direction::Output, services.waiter, device_->timeout(), [unfinished](State& state) {
            return unfinishedIn(state) <= unfinished && (unfinished == 0 || state.output->spare());
        });
    if (flow != Flow::TimedOut)
        return flow;
    const uint64_t frame = device_->access()->written;
    const Fault fault =
        timeoutFault(FaultKind::Blocked, device_->inputPort().node(), frame, device_->timeout(),
                     "The IP holds TREADY low, or gives no frames of that size.");
    services.reporter.fault(fault);
    throw Error(ErrorKind::Write, "{}", toString(fault));
}

Flow FilterInput::write(const ConstFrameView& frame, const FrameInfo& info)
{
    if (const Flow flow = awaitRoom(kMostUnfinished - 1); flow != Flow::Ok)
        return flow;
    BufferRef buffer;
    const BufferImporter* loader = nullptr;
    {
        const auto state = device_->access();
        buffer = state->output->spare();
        loader = &*state->loader;
        state->loader->countCopy(state->importWasRefused ? BufferImporter::kRefused : nullptr);
    }
    // Without the lock, so that the queues are kept going meanwhile.
    OutgoingRef picture = loader->copy(frame, info.field, std::move(buffer));
    add(*device_->access(), std::move(picture));
    return Flow::Ok;
}

std::optional<Flow> FilterInput::writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& info)
{
    if (const Flow flow = awaitRoom(kMostUnfinished - 1); flow != Flow::Ok)
        return flow;
    const auto state = device_->access();
    OutgoingRef picture = state->output->imports() && !state->importWasRefused
                              ? state->loader->borrow(frame, info.field)
                              : nullptr;
    if (!picture)
        return std::nullopt;
    add(*state, std::move(picture));
    return Flow::Ok;
}

Flow FilterInput::drain()
{
    device_->access()->ended = true;
    device_->wakeCaptureEnd();
    return Flow::Ok;
}

Flow FilterInput::releaseDmaBufs()
{
    const Flow flow = awaitRoom(0);
    if (const auto state = device_->access(); flow == Flow::Ok && state->pump)
        state->pump->rest();
    return flow;
}

std::vector<std::unique_ptr<LentFrame>> FilterInput::lendDmaBufs(unsigned count)
{
    const auto state = device_->access();
    if (count == 0 || !state->output || !state->output->imports() || !state->loader->isDirect() ||
        unfinishedIn(*state) > 0)
        return {};
    if (state->pump)
        state->pump->rest();
    return state->output->lend(count);
}

FilterOutput::FilterOutput(std::shared_ptr<FilterDevice> device, ElementServices services)
    : device_(std::move(device)), services_(std::move(services))
{
}

std::optional<FormatOffer> FilterOutput::offer() const
{
    const auto state = device_->access();
    if (!state->inputFormat)
        return std::nullopt;
    const VideoFormat& input = *state->inputFormat;
    const PixelFormat* pixels = fixed_.pixels != nullptr ? fixed_.pixels : input.pixels;
    VideoHints usual = VideoHints::of(input);
    if (pixels->layout.family != input.pixels->layout.family)
        usual.colorimetry.reset();

    FormatOffer offer = offerOf(device_->outputPort(), fixed_.orElse(usual), false);
    offer.scans = {input.scan};
    offer.adjustable = true;
    for (auto* list : {&offer.pixels, &offer.dmaBufPixels})
        std::stable_partition(list->begin(), list->end(),
                              [&](const auto* each) { return each == input.pixels; });
    return offer;
}

void FilterOutput::configure(const VideoFormat& format)
{
    Port& port = device_->outputPort();
    const auto state = device_->access();
    // Frames that are on their way are repacked if that will do, and are else lost.
    const bool fits = state->capture && format.width == format_.width &&
                      format.height == format_.height &&
                      bestFormatFor({&port.stored(), 1}, *format.pixels) != nullptr;
    const bool keeps = fits && (format.pixels == format_.pixels || state->written > index_);
    format_ = format;
    if (!keeps) {
        if (const uint64_t cutOff = state->written - std::min(index_, state->written); cutOff > 0) {
            services_.reporter.count(Tally::Drops, cutOff);
            services_.reporter.lost(fmt::format(
                "Downstream changed its caps while the IP had {}, which it cannot give again.",
                counted(cutOff, "frame")));
        }
        index_ = state->written;
        awaited_.reset();
        state->output->stop();
        state->pump.reset();
        state->capture.reset();
        port.configure(format);
        makeQueue(*state);
    }
    exporter_.emplace(port, format, false, services_);
}

void FilterOutput::makeQueue(State& state)
{
    Port& port = device_->outputPort();
    const unsigned reserve =
        port.node().backend() != DmaEngine::Other ? CaptureQueue::reserveFor(port.node()) : 0;
    state.pump.reset();
    state.capture.emplace(port, reserve + kMostUnfinished + plan_.held + kUndeclaredFilterLoans);
    mostLoans_ = state.capture->size() - reserve - 1;
    device_->startPump(state);
}

void FilterOutput::plan(const BufferPlan& buffers)
{
    const auto state = device_->access();
    // Once frames are on their way, more buffers would cost some of them.
    const bool grows = buffers.held > plan_.held && state->written == 0;
    plan_ = buffers;
    if (grows && state->capture)
        makeQueue(*state);
    if (plan_.dmaBufOnly && state->capture)
        exporter_->checkLends(*state->capture);
}

Flow FilterOutput::awaitFrame()
{
    for (bool reported = false; !awaited_;) {
        std::deque<Fault> faults;
        bool ended = false;
        bool complete = false;
        const auto look = [&](State& state) {
            if (state.pump) {
                faults.swap(state.pump->faults());
                if (auto& results = state.pump->results(); !results.empty()) {
                    awaited_ = std::move(results.front());
                    results.pop_front();
                }
            }
            ended = state.ended;
            complete = ended && unfinishedIn(state) == 0 && index_ >= state.written;
            return awaited_ || complete || !faults.empty();
        };
        // Frames that never come must not hold up the end of the stream, even with no timeout.
        const Timeout timeout = device_->timeout().value_or(kUsualTimeout);
        const Flow flow = device_->waitUntil(Direction::Capture, services_.waiter, timeout, look);
        for (const Fault& fault : faults)
            services_.reporter.fault(fault);
        if (flow == Flow::Interrupted)
            return flow;
        if (!awaited_ && (complete || (ended && flow == Flow::TimedOut)))
            return Flow::End;
        if (flow == Flow::TimedOut && device_->timeout() && !std::exchange(reported, true))
            services_.reporter.fault(timeoutFault(FaultKind::NoData, device_->outputPort().node(),
                                                  index_, timeout,
                                                  "The IP gives no frames of that size."));
    }
    return Flow::Ok;
}

FrameInfo FilterOutput::takeInfo()
{
    FrameInfo info{.index = index_++, .field = awaited_->field, .corrupted = awaited_->damaged};
    // The device's thread is woken to queue the buffer again.
    const auto state = device_->access();
    awaited_.reset();
    return info;
}

Flow FilterOutput::read(const FrameView& target, std::optional<FrameInfo>& info)
{
    exporter_->copy({&*awaited_, 1}, target);
    info = takeInfo();
    return Flow::Ok;
}

const LentFrame* FilterOutput::lendable() const
{
    // Where a copy is no use, the filter waits for downstream to give a buffer back.
    return exporter_->lendable(*awaited_, plan_.dmaBufOnly ? SIZE_MAX : mostLoans_);
}

std::unique_ptr<LentFrame> FilterOutput::lend(FrameInfo& info)
{
    auto frame = exporter_->lend(*awaited_);
    info = takeInfo();
    return frame;
}

} // namespace axv::v4l2
