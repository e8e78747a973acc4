#include "fpga/backend/chain/dma_source.h"

#include <algorithm>
#include <utility>

#include "fpga/backend/chain/dma_buf_planes.h"
#include "fpga/backend/chain/polled_line.h"
#include "fpga/base/error.h"
#include "fpga/frames/pattern_source.h"
#include "fpga/stream/receive_plan.h"

namespace axv {

namespace {

/// The driver needs two to lose nothing, and an interleaved frame holds two more for a moment.
constexpr unsigned kBuffers = 6;
/// These are never lent while a copy will do.
constexpr unsigned kOwnBuffers = 3;
/// The one that the core is writing, and the one that is queued.
constexpr unsigned kLiveDepth = 2;
/// An input that does not keep real time would offer its pixels to a stopped core for ever.
constexpr Nanoseconds kLongestHoldUp = std::chrono::milliseconds(500);

struct CaptureLoan : LentFrame {
    CaptureLoan(BufferPool::Loan loan, std::shared_ptr<const int> token)
        : buffer(std::move(loan)), counted(std::move(token))
    {
    }

    BufferPool::Loan buffer;
    std::optional<ScopedCpuAccess> access; // Unless whoever maps its DMA-BUF sees to that.
    std::shared_ptr<const int> counted;
};

VideoHints withFixedVideo(const Chain& chain, VideoHints hints)
{
    for (const Endpoint hop : chain.hops)
        hints = chain.design.instanceAt(hop).core->fixedVideo().orElse(hints);
    return hints;
}

} // namespace

DmaSource::DmaSource(CaptureSide side, CaptureOptions options, ElementServices services)
    : side_(std::move(side)), options_(std::move(options)), generates_(side_.chain.generates()),
      dma_(side_.chain.dmaTraits()), services_(std::move(services)),
      script_(options_.scripts, side_.chain, *side_.fabric, services_),
      gate_(std::make_shared<FrameGate>(services_.hasNewRegisters)),
      gateUse_(side_.input->waitAt(*gate_) ? Gate::AtInput : Gate::Unused),
      watch_(side_, options_.timeout, services_)
{
    if (options_.verticalFlip && !dma_.flips)
        throw Error(ErrorKind::Settings, "{} was built without vertical-flip.",
                    side_.chain.dmaName());
    if (options_.pattern)
        DmaSource::setPattern(*options_.pattern);
    if (!watch_.canSense())
        input_ = withFixedVideo(side_.chain, {});
}

Pacing DmaSource::pacing() const
{
    if (generates())
        return options_.live || !options_.pattern ? Pacing::ByClock : Pacing::OnDemand;
    const Pacing own = inputTraits().pacing;
    return options_.live && own == Pacing::OnDemand ? Pacing::ByClock : own;
}

std::optional<unsigned> DmaSource::queueDepth() const
{
    return inputTraits().keepsRealTime && !inputTraits().waits ? std::optional(kLiveDepth)
                                                               : std::nullopt;
}

BusFormat DmaSource::busFor(const PixelFormat& pixels) const
{
    return side_.chain.busIsOpen ? BusFormat::resolve(options_.bus, pixels.layout)
                                 : side_.chain.dmaBus();
}

std::vector<const PixelFormat*> DmaSource::offeredPixels() const
{
    if (side_.chain.busIsOpen)
        return pixelsCarriedBy(options_.bus, fixed_.pixels);
    const BusFormat& bus = side_.chain.dmaBus();
    const bool sentFits = input_->pixels != nullptr && input_->pixels->layout.family == bus.family;
    std::vector<const PixelFormat*> pixels =
        planReception({}, {fixed_.pixels}, {bus.settings(), {sentFits ? input_->pixels : nullptr}})
            .candidates();
    // A DMA that has formats of its own gives those without a copy.
    std::ranges::stable_sort(pixels, {}, [this](const PixelFormat* each) {
        return std::ranges::find(dma_.formats, each);
    });
    // Without a mosaic to name, raw samples are grey.
    if (side_.chain.design.isHandoff)
        std::stable_partition(pixels.begin(), pixels.end(), [&](const PixelFormat* each) {
            return !each->bayer && dma_.keepsAsItIs(bus, *each);
        });
    return pixels;
}

std::optional<FormatOffer> DmaSource::offer() const
{
    if (!input_)
        return std::nullopt;

    FormatOffer offer = offerAnything();
    offer.pixels = offeredPixels();
    if (memory().exportsDmaBufs()) {
        const BusFormat& bus = side_.chain.dmaBus();
        std::ranges::copy_if(offer.pixels, std::back_inserter(offer.dmaBufPixels),
                             [&](const PixelFormat* each) { return dma_.keepsAsItIs(bus, *each); });
    }
    offer.video = fixed_.orElse(*input_).orElse(offer.video);
    offer.described = *input_;
    offer.adjustable = !input_->width || !input_->height;
    if (generates() || input_->scan == Scan::Progressive)
        offer.scans = {Scan::Progressive};
    else if (input_->scan)
        offer.scans = {*input_->scan,
                       *input_->scan == Scan::Alternate ? Scan::Interleaved : Scan::Alternate};
    return offer;
}

void DmaSource::configure(const VideoFormat& format)
{
    if (running_ && format == format_)
        return;
    const BusFormat bus = busFor(*format.pixels);
    bus.checkSize(format);
    if (options_.verticalFlip)
        checkCanFlip(format);

    stop();
    format_ = format;
    fields_ = FieldPairer<BufferPool::Loan>(
        format.scan == Scan::Interleaved ? std::optional(format.firstField) : std::nullopt);
    if (side_.chain.busIsOpen)
        side_.chain.setBus(bus);
    stored_ = dma_.layoutFor(bus, *format.pixels);
    unpacker_.emplace(stored_, format.pixels->layout, format.width,
                      storesFor(format.pixels->layout, format.width, format.height),
                      services_.threads);
    picture_ =
        dma_.place(stored_, format.width, format.fieldHeight(),
                   isStoredAsWanted() ? DmaTraits::Rows::AsUsual : DmaTraits::Rows::OnCacheLines);

    clock_.setRate(format.fieldRate(), nextIndex_);
    start();
}

void DmaSource::plan(const BufferPlan& buffers)
{
    dmaBufOnly_ = buffers.dmaBufOnly;
    const bool lends = isStoredAsWanted() && format_.scan != Scan::Interleaved;
    if (dmaBufOnly_ && !lends)
        throw Error(ErrorKind::Format,
                    "Downstream takes only DMA-BUFs, but this video must be copied, since {}.",
                    whyNotLendable());
    if (!running_ || !lends || !memory().exportsDmaBufs())
        return;
    try {
        // One more is on its way downstream.
        running_->writer().growTo(kOwnBuffers + buffers.held + 1, memory());
    } catch (const Error& error) {
        if (error.kind() != ErrorKind::NoSpace || dmaBufOnly_)
            throw;
    }
}

void DmaSource::start()
{
    if (const auto time = std::exchange(seekTime_, std::nullopt)) {
        clock_.rewind();
        nextIndex_ = clock_.indexAt(*time);
    }
    indexOfFirst_ = nextIndex_;
    awaitsFirst_ = true;
    if (PolledLine* line = steadyLine())
        line->forgetFrames();
    const StageVideo video{
        .format = format_,
        .input = options_.filterInput ? *options_.filterInput : VideoFormat(),
        .capture = {.picture = picture_,
                    .onDemand = inputTraits().waits,
                    .buffers = kBuffers,
                    .verticalFlip = options_.verticalFlip,
                    .frameRate = inputTraits().keepsRealTime ? format_.fieldRate() : Fraction()},
        .firstFrame = nextIndex_};
    side_.input->prepare(side_.chain, video);
    auto running = std::make_unique<RunningChain>(side_.chain, *side_.fabric, video,
                                                  options_.pattern, services_.reporter);
    script_.start(*running, options_.filterInput ? *options_.filterInput : format_);
    gate_->close(script_.holdsNextFrame());
    prepared_.reset();
    running_ = std::move(running);
}

/// Null unless the DMA is polled, needs no help within a frame, and gets frames at a steady rate.
PolledLine* DmaSource::steadyLine() const
{
    const bool isSteady = generates() || !inputTraits().waits;
    return isSteady && dma_.hasStride ? side_.fabric->polledLine() : nullptr;
}

void DmaSource::stop()
{
    fields_.markBreak();
    running_.reset();
}

std::shared_ptr<FrameGate> DmaSource::shareGate()
{
    gateUse_ = Gate::Shared;
    return gate_;
}

/// `isQuiet`: the source has been held for a whole wait, and no frame has come.
Flow DmaSource::runScript(bool isQuiet)
{
    if (gateUse_ == Gate::Unused) {
        if (prepared_ == nextIndex_)
            return Flow::Ok;
        const Flow flow =
            script_.prepare(*running_, nextIndex_, generates() && inputTraits().waits);
        if (flow == Flow::Ok)
            prepared_ = nextIndex_;
        return flow;
    }
    const auto held = gate_->held();
    const uint64_t frame = held.value_or(0) + (gateUse_ == Gate::AtInput ? indexOfFirst_ : 0);
    if (!held || (nextIndex_ < frame && !isQuiet))
        return Flow::Ok;
    const Flow flow = script_.prepare(*running_, frame, true);
    if (flow == Flow::Ok)
        gate_->open(script_.holdsNextFrame());
    return flow;
}

Flow DmaSource::conclude()
{
    return script_.end(nextIndex_ > 0 ? std::optional(nextIndex_ - 1) : std::nullopt);
}

Flow DmaSource::awaitFrame()
{
    const Flow flow = awaitFields();
    return flow == Flow::End && conclude() != Flow::Ok ? Flow::Interrupted : flow;
}

Flow DmaSource::awaitFields()
{
    bool isQuiet = false;
    for (Nanoseconds silence{}; !fields_.isComplete();) {
        if (!input_ && watch_.hasSensor()) {
            watch_.startSensor();
            if (const Flow flow = script_.runEarly(); flow != Flow::Ok)
                return flow;
        }
        if (!input_) {
            VideoHints hints;
            if (const Flow flow = watch_.sense(hints); flow != Flow::Ok)
                return flow;
            input_ = withFixedVideo(side_.chain, hints);
        }
        if (!running_)
            return Flow::Ok;

        side_.fabric->checkIsPresent();
        if (hasEnded(silence))
            return Flow::End;
        if (const Flow flow = runScript(isQuiet); flow != Flow::Ok)
            return flow;
        if (const Flow flow = prepareWait(silence > Nanoseconds::zero()); flow != Flow::Ok)
            return flow;
        const bool wasHeld = gate_->held().has_value();
        CapturedFrame captured;
        const WaitResult wait = running_->next(captured, watch_.slice());
        const bool isIdle = wait == WaitResult::Expired || wait == WaitResult::Blocked;
        isQuiet = wasHeld && isIdle;
        silence = wait == WaitResult::Done ? Nanoseconds() : silence + watch_.slice();
        if (wait == WaitResult::Done) {
            if (!isSurplus())
                accept(std::move(captured));
        } else if ((side_.input->isBetweenFrames(wait) && running_->writer().releaseLastFrame()) ||
                   (isIdle && gate_->held())) {
            continue; // A frame is ready, or the silence is of our own making.
        } else if (watch_.hasChanged(nextIndex_)) {
            stop();
            input_.reset();
            continue;
        }
        if (wait == WaitResult::Expired && silence >= kLongestHoldUp &&
            !inputTraits().keepsRealTime)
            failIfBlocked();
        const Flow flow = watch_.accountWait(wait, nextIndex_, [this] { return whySilent(); });
        if (flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

void DmaSource::failIfBlocked() const
{
    const Fault fault{
        .kind = FaultKind::Blocked, .frame = nextIndex_, .message = running_->whyStuck()};
    if (fault.message.empty())
        return;
    services_.reporter.fault(fault);
    throw Error(ErrorKind::Read, "{}", toString(fault));
}

std::string DmaSource::whySilent() const
{
    const std::string why = running_->whyStuck();
    return why.empty() ? running_->writer().whySilent() : why;
}

void DmaSource::accept(CapturedFrame captured)
{
    if (PolledLine* line = steadyLine())
        line->noteFrame();
    side_.input->takeFaults(captured.faults);
    // A cable does not wait for the DMA, so the first frame may start with the remains of an old
    // one. Nor does a camera wait for a script.
    const bool ranAhead = inputTraits().keepsRealTime && !inputTraits().waits && !script_.isEmpty();
    if (std::exchange(awaitsFirst_, false) && (inputTraits().runsAlready || ranAhead)) {
        indexOfFirst_ -= captured.sequence + 1;
        return;
    }

    const uint64_t due = indexOfFirst_ + captured.sequence;
    if (inputTraits().pacing == Pacing::ByClock && !generates() && fields_.empty()) {
        const uint64_t late =
            lag_.framesToSkip(clock_.timeOf(due), clock_.durationOf(due), services_.runningTime());
        indexOfFirst_ += format_.interlaced() ? late - late % 2 : late;
    }

    FrameInfo info{.index = indexOfFirst_ + captured.sequence,
                   .corrupted = !captured.faults.empty()};
    info.discontinuous = info.index != nextIndex_;
    services_.reporter.count(Tally::Drops, info.index - nextIndex_);
    nextIndex_ = info.index + 1;
    // A DMA does not store which field it had, so that can only be counted.
    if (format_.interlaced())
        info.field = captured.sequence % 2 == 0 ? format_.firstField : opposite(format_.firstField);
    info.time = clock_.timeOf(info.index);
    info.duration = clock_.durationOf(info.index);
    side_.input->stamp(captured, info);

    services_.reporter.count(Tally::Drops, fields_.add(std::move(captured.buffer), info));

    if (captured.loss) {
        captured.loss->frame = info.index - 1;
        services_.reporter.fault(*captured.loss);
    }
    for (Fault& fault : captured.faults) {
        fault.frame = info.index;
        services_.reporter.fault(fault);
    }
}

std::optional<Nanoseconds> DmaSource::nextTime() const
{
    return fields_.empty() ? clock_.timeOf(nextIndex_) : fields_.info().time;
}

void DmaSource::setPattern(const PatternSettings& pattern)
{
    if (!options_.pattern)
        return;
    if (!side_.chain.design.feederOf(*side_.chain.painter()))
        checkNeedsNoInput(pattern);
    options_.pattern = pattern;
    if (running_)
        running_->setPattern(pattern);
}

FrameInfo DmaSource::takeInfo()
{
    FrameInfo info = fields_.info();
    fields_.clear();
    return info;
}

Flow DmaSource::read(const FrameView& target, std::optional<FrameInfo>& info)
{
    Field field = format_.firstField;
    for (const BufferPool::Loan& buffer : fields_.parts()) {
        const ScopedCpuAccess access(*buffer, CpuAccess::Read);
        const FrameView to = format_.scan == Scan::Interleaved
                                 ? target.field(std::exchange(field, opposite(field)))
                                 : target;
        // The core flips whole lines of TDATA, which puts 4:2:0 chroma on the wrong line of a pair.
        if (options_.verticalFlip)
            unpacker_->repack(picture_.in(access.bytes()).flipped(), to.flipped());
        else
            unpacker_->repack(picture_.in(access.bytes()), to);
    }
    services_.reporter.count(Tally::Copies, 1);
    if (const char* reason = whyNotLendable())
        services_.logCopy(reason);
    info = takeInfo();
    return Flow::Ok;
}

/// Null if nothing stands in the way.
const char* DmaSource::whyNotLendable() const
{
    if (!isStoredAsWanted())
        return dma_.formats.empty() ? "its memory format is not the layout of TDATA"
                                    : "the DMA was built without its memory format";
    if (format_.scan == Scan::Interleaved)
        return "its fields are captured apart";
    const auto lent = static_cast<unsigned>(loans_.use_count() - 1);
    if (!dmaBufOnly_ && lent + kOwnBuffers >= running_->writer().buffers())
        return "downstream holds all the buffers that capture can spare";
    return nullptr;
}

const LentFrame* DmaSource::lendable() const
{
    if (fields_.empty() || whyNotLendable() != nullptr)
        return nullptr;
    const DmaBuffer& buffer = *fields_.parts().front();
    lendable_.bytes = buffer.bytes();
    lendable_.view = picture_.in(buffer.bytes());
    lendable_.view.layout = &format_.pixels->layout;
    if (buffer.dmaBuf() >= 0)
        lendable_.dmaBufs = dmaBufPlanesOf(buffer, picture_);
    return &lendable_;
}

std::unique_ptr<LentFrame> DmaSource::lend(FrameInfo& info)
{
    auto loan = std::make_unique<CaptureLoan>(std::move(fields_.parts().front()), loans_);
    static_cast<LentFrame&>(*loan) = lendable_;
    if (memory().isUncached()) {
        // Downstream gets the cached twin, so what it writes need not go back.
        loan->access.emplace(*loan->buffer, CpuAccess::Read);
        services_.reporter.count(Tally::Copies, 1);
        services_.logCopy("the DMA memory is uncached");
    } else if (!loan->dmaBufs || !side_.fabric->dmaBufsSyncThemselves()) {
        loan->access.emplace(*loan->buffer, CpuAccess::ReadWrite);
    }
    info = takeInfo();
    return loan;
}

bool DmaSource::canSeek() const
{
    return pacing() == Pacing::OnDemand && generates() && inputTraits().rewinds;
}

void DmaSource::seek(Nanoseconds time)
{
    seekTime_ = time;
    if (running_) {
        stop();
        start();
    }
}

} // namespace axv
