#include "fpga/backend/v4l2/source.h"

#include <utility>

#include "fpga/backend/v4l2/device_faults.h"
#include "fpga/base/error.h"
#include "fpga/frames/pattern_source.h"

namespace axv::v4l2 {

namespace {

/// Beyond what downstream says that it holds: one on its way, one that a sink keeps, and two for
/// a queue.
constexpr unsigned kUndeclaredLoans = 4;

} // namespace

Source::Source(std::shared_ptr<const VideoNode> node, const SourceOptions& options,
               ElementServices services)
    : node_(std::move(node)), controlsPattern_(options.pattern.has_value()), options_(options.port),
      flips_(options.verticalFlip), services_(std::move(services)),
      pattern_(options.pattern.value_or(PatternSettings{})), timer_(*node_, services_),
      watchdog_(services_.waiter, options_.timeout)
{
    openPort();
    sense();
}

void Source::openPort()
{
    stop();
    input_.reset();
    tpg_.reset();
    signal_.reset();
    port_.emplace(node_, Direction::Capture,
                  generates()        ? Route::Origin::Generator
                  : controlsPattern_ ? Route::Origin::Passthrough
                                     : Route::Origin::Any,
                  options_.bus);
    signal_.emplace(*port_);
    const Route::Stage* generator = port_->route().generator();
    if (generator == nullptr)
        return;
    tpg_.emplace(*generator->device, *generator->sourcePad);
    if (!controlsPattern_)
        pattern_ = {.pattern = generator->sinkPad ? Pattern::Passthrough : Pattern::ColorBars};
    else if (!generates() && !generator->sinkPad)
        throw Error(ErrorKind::Settings,
                    "pattern=passthrough has no input to pass through: the TPG of {} has none.",
                    node_->label());
}

void Source::sense()
{
    if (!signal_->acquire())
        return;
    port_->learnFormats();
    input_ = port_->nativeVideo();
    input_->rate = signal_->rate();
    if (const auto timing = signal_->timing())
        services_.measured(*timing);
}

std::optional<FormatOffer> Source::offer() const
{
    if (!input_)
        return std::nullopt;
    const VideoHints usual = offerAnything().video;
    VideoHints video = fixed_.orElse(generates() ? usual : input_->orElse(usual));
    video.scan = input_->scan;
    // Caps cannot change the colours that a device gives.
    video.colorimetry.reset();
    FormatOffer offer = offerOf(*port_, video, flips_);
    offer.described.colorimetry = offer.video.colorimetry;
    offer.adjustable = !signal_->dictatesSize();
    // As in the emulation, a generator that is left free draws RGB.
    if (generates())
        std::stable_partition(
            offer.pixels.begin(), offer.pixels.end(),
            [](const PixelFormat* pixels) { return pixels == findPixelFormat("RGB"); });
    return offer;
}

void Source::configure(const VideoFormat& format)
{
    if (exporter_ && format == format_)
        return;
    if (flips_)
        checkCanFlip(format);
    stop();
    format_ = format;
    port_->configure(format);

    if (!format.rate.isZero() && !signal_->dictatesSize() && format.rate != signal_->rate()) {
        const auto& stages = port_->route().stages();
        if (stages.empty())
            node_->askForRate(Direction::Capture, format.rate);
        else
            stages.front().device->askForRate(*stages.front().sourcePad, format.rate);
    }
    // Whatever rate a TPG's driver has noted, only a timing controller makes the core keep to it.
    const auto rate = generates()                        ? FrameTimer::Rate::Wanted
                      : tpg_ && !signal_->dictatesSize() ? FrameTimer::Rate::Claimed
                      : format.rate == signal_->rate()   ? FrameTimer::Rate::Known
                                                         : FrameTimer::Rate::Claimed;
    if (rate == FrameTimer::Rate::Claimed && !fixed_.rate && !input_->rate)
        services_.reporter.announce(
            fmt::format("{} does not know its rate: assuming {} frames a second.", node_->label(),
                        toString(format.rate)));
    timer_.configure(format, port_->carriesFields(), rate);
    applyPattern();
    exporter_.emplace(*port_, format, flips_, services_);
    awaited_ = FieldPairer<Captured>(
        exporter_->partsOfFrame() == 2 ? std::optional(format.firstField) : std::nullopt);
}

void Source::plan(const BufferPlan& buffers)
{
    const bool grows = buffers.held > plan_.held || buffers.dmaBufOnly != plan_.dmaBufOnly;
    plan_ = buffers;
    if (grows) {
        awaited_.markBreak();
        queue_.reset();
    }
}

unsigned Source::buffersNeeded() const
{
    return CaptureQueue::reserveFor(*node_) + plan_.held + kUndeclaredLoans;
}

size_t Source::mostLoans() const
{
    return queue_->size() - std::min<size_t>(CaptureQueue::reserveFor(*node_), queue_->size() - 1);
}

std::optional<unsigned> Source::queueDepth() const
{
    return kUndeclaredLoans + 1;
}

void Source::setPattern(const PatternSettings& pattern)
{
    if (!controlsPattern_ || pattern == pattern_)
        return;
    // The driver starts and stops passing video through only between streams.
    rerouteIsDue_ |=
        (pattern.pattern == Pattern::Passthrough) != (pattern_.pattern == Pattern::Passthrough);
    pattern_ = pattern;
    if (exporter_ && !rerouteIsDue_)
        applyPattern();
}

void Source::applyPattern()
{
    // The frame in progress may have begun between two of the driver's writes.
    if (tpg_ && tpg_->apply(pattern_) && queue_)
        timer_.skipUntilNow(1);
}

void Source::start()
{
    if (!queue_) {
        queue_.emplace(*port_, buffersNeeded());
        watchdog_.reset();
        if (plan_.dmaBufOnly)
            exporter_->checkLends(*queue_);
    }
    queue_->start();
    senderHasEnded_ = false;
    timer_.restarted();
}

void Source::stop()
{
    awaited_.clear();
    queue_.reset();
    exporter_.reset();
}

void Source::restart()
{
    awaited_.clear();
    queue_->stop();
    start();
}

void Source::inputChanged()
{
    const bool hadLock = signal_->timing().has_value();
    stop();
    input_.reset();
    if (hadLock)
        services_.reporter.fault(
            {.kind = FaultKind::LockLost,
             .frame = timer_.nextIndex(),
             .message = fmt::format("The signal at {} went away or changed.", node_->label())});
}

Flow Source::awaitFrame()
{
    if (std::exchange(rerouteIsDue_, false))
        openPort();
    // What was captured during a pause has no place on the pipeline's clock.
    if (const unsigned pauses = services_.waiter.pauseCount();
        std::exchange(pauseCount_, pauses) != pauses && queue_) {
        awaited_.markBreak();
        timer_.skipUntilNow(0);
    }
    while (!input_ || (exporter_ && !awaited_.isComplete())) {
        if (const Flow flow = input_ ? advance() : awaitSignal(); flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

Flow Source::awaitSignal()
{
    sense();
    if (input_)
        return Flow::Ok;
    const Flow flow = services_.waiter.sleep(watchdog_.slice());
    if (flow == Flow::Ok)
        endureSilence();
    return flow;
}

Flow Source::advance()
{
    if (!queue_ || !queue_->isStreaming())
        start();
    if (senderHasEnded_) {
        takeSendersLast();
        return Flow::Ok;
    }
    queue_->refill();
    if (queue_->hasFailed()) {
        services_.reporter.fault(driverFailureFault(*node_, timer_.nextIndex()));
        restart();
        return services_.waiter.sleep(watchdog_.slice());
    }
    // No successor has come in two frames' time, so the DMA has done with the last buffer.
    auto captured = queue_->take(watchdog_.silence() > 2 * timer_.interval());
    if (!captured)
        return wait();
    accept(std::move(*captured));
    return Flow::Ok;
}

/// The buffers that were done when the sender changed its format hold the last of the old one.
void Source::takeSendersLast()
{
    auto captured = queue_->take(true);
    if (!captured)
        inputChanged();
    else if (!captured->damaged)
        accept(std::move(*captured));
}

Flow Source::wait()
{
    std::array<pollfd, 2> watched{{{node_->fd(), POLLIN, 0}, {signal_->eventFd(), POLLPRI, 0}}};
    const bool oneNode = watched[0].fd == watched[1].fd;
    watched[0].events |= oneNode ? POLLPRI : 0;
    const size_t count = oneNode || watched[1].fd < 0 ? 1 : 2;
    Flow flow = services_.waiter.waitForAny({watched.data(), count}, watchdog_.slice());
    if (flow == Flow::Interrupted)
        return flow;

    const bool hasEvents = (watched[count - 1].revents & POLLPRI) != 0;
    if (hasEvents && signal_->takeEvents()) {
        inputChanged();
        return Flow::Ok;
    }
    if (signal_->senderHasChanged()) {
        while (queue_->collect()) {
        }
        senderHasEnded_ = true;
        return Flow::Ok;
    }
    if ((watched[0].revents & ~POLLPRI) != 0 && queue_->collect()) {
        if (watchdog_.feed())
            services_.reporter.fault(curedStallFault(*node_, timer_.nextIndex()));
        return Flow::Ok;
    }
    // An error that brings no buffer would end every poll at once.
    if (flow == Flow::Ok && !hasEvents && !queue_->hasFailed())
        flow = services_.waiter.sleep(watchdog_.slice()) == Flow::Ok ? Flow::TimedOut
                                                                     : Flow::Interrupted;
    if (flow != Flow::TimedOut)
        return flow;

    if (signal_->hasChanged())
        inputChanged();
    else
        endureSilence();
    return Flow::Ok;
}

void Source::endureSilence()
{
    watchdog_.slicePassed();
    if (watchdog_.faultIsDue())
        services_.reporter.fault(timeoutFault(
            FaultKind::NoData, *node_, timer_.nextIndex(), options_.timeout,
            input_ ? "Its input has no signal or no clock, or its frames are not of this size."
                   : signal_->trouble()));
    if (queue_ && watchdog_.isOverdue())
        queue_->prod();
    if (queue_ && watchdog_.restartIsDue(timer_.interval()))
        restart();
}

void Source::accept(Captured captured)
{
    const std::optional<FrameInfo> info = timer_.judge(captured, queue_->nextTime());
    if (captured.damaged)
        services_.reporter.fault(damageFault(*node_, (info ? info->index : timer_.nextIndex()) /
                                                         exporter_->partsOfFrame()));
    if (!info)
        return;
    if (plan_.dmaBufOnly && exporter_->loans() >= mostLoans())
        return timer_.lose();
    if (const unsigned dropped = awaited_.add(std::move(captured), *info); dropped > 0)
        services_.reporter.count(Tally::Drops, dropped);
}

std::optional<Nanoseconds> Source::nextTime() const
{
    return awaited_.empty() ? timer_.nextTime().value_or(Nanoseconds()) : awaited_.info().time;
}

Flow Source::read(const FrameView& target, std::optional<FrameInfo>& info)
{
    exporter_->copy(awaited_.parts(), target);
    awaited_.clear();
    info = awaited_.info();
    return Flow::Ok;
}

const LentFrame* Source::lendable() const
{
    return exporter_->lendable(awaited_.parts().front(), mostLoans());
}

std::unique_ptr<LentFrame> Source::lend(FrameInfo& info)
{
    auto frame = exporter_->lend(std::move(awaited_.parts().front()));
    awaited_.clear();
    info = awaited_.info();
    return frame;
}

} // namespace axv::v4l2
