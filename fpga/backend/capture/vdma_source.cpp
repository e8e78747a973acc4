#include "fpga/backend/capture/vdma_source.h"

#include <algorithm>
#include <utility>

#include "fpga/backend/field_stager.h"
#include "fpga/backend/pattern_source.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

using Kind = EmulatedInput::Kind;

/// The driver needs two to lose nothing, and an interleaved frame holds two more for a moment.
constexpr unsigned kBuffers = 6;
/// These are never lent while a copy will do.
constexpr unsigned kOwnBuffers = 3;
/// The one that the core is writing, and the one that is queued.
constexpr unsigned kLiveDepth = 2;

struct CaptureLoan : LentFrame {
    CaptureLoan(BufferPool::Loan loan, std::shared_ptr<const int> token)
        : buffer(std::move(loan)), counted(std::move(token))
    {
    }

    BufferPool::Loan buffer;
    std::optional<ScopedCpuAccess> access; // Whoever maps a DMA-BUF sees to that.
    std::shared_ptr<const int> counted;
};

} // namespace

VdmaSource::VdmaSource(std::unique_ptr<CaptureCores> cores, CaptureRoute route, Options options,
                       const Settings& settings, Host host)
    : cores_(std::move(cores)), route_(std::move(route)), options_(options), settings_(settings),
      host_(std::move(host)), watch_(*cores_, route_, settings.timeout(), host_)
{
    if (!options_.busFollowsCaps)
        settings_.bus = boardBus(settings.bus, route_.vdma.write);
    if (settings_.verticalFlip && !route_.vdma.config.verticalFlip)
        throw Error(ErrorKind::Settings, "{} was built without vertical-flip.", route_.vdma.name);
    if (!options_.controlsPattern)
        settings_.pattern = {.pattern = generates() ? Pattern::ColorBars : Pattern::Passthrough};
    else
        setPattern(settings.pattern);
    // Without a detector, real cores have nothing to say of their input.
    if (generates() || options_.busFollowsCaps || (!cores_->emulatedInput() && !route_.detector))
        input_.emplace();
}

Pacing VdmaSource::pacing() const
{
    const EmulatedInput* input = cores_->emulatedInput();
    if (generates())
        return settings_.live || !options_.controlsPattern ? Pacing::ByClock : Pacing::OnDemand;
    if (input == nullptr || input->kind() == Kind::Link)
        return Pacing::Arrival;
    return input->kind() == Kind::File ? Pacing::OnDemand : Pacing::ByClock;
}

/// A TPG waits for the VDMA, so none of its frames need be lost. But the VDMA must keep running to
/// see a frame that is too long, as injected ones can be.
bool VdmaSource::isOnDemand() const
{
    return (generates() || options_.inputWaits) && settings_.inject.empty();
}

std::optional<unsigned> VdmaSource::queueDepth() const
{
    return isOnDemand() || cores_->emulatedInput() ? std::nullopt : std::optional(kLiveDepth);
}

BusFormat VdmaSource::busFor(const PixelFormat& pixels) const
{
    return options_.busFollowsCaps ? BusFormat::resolve(settings_.bus, pixels.layout)
                                   : route_.vdma.write.bus;
}

std::vector<const PixelFormat*> VdmaSource::offeredPixels() const
{
    std::vector<const PixelFormat*> pixels;
    if (options_.busFollowsCaps) {
        pixels = offerAnything().pixels;
        std::erase_if(pixels,
                      [this](const PixelFormat* each) { return !canCarry(settings_.bus, *each); });
        // Says what is wrong with the settings.
        if (const PixelFormat* wanted =
                pixels.empty() && !fixed_.pixels ? &pixelFormats().front() : fixed_.pixels)
            busFor(*wanted).checkDepth(*wanted);
        return pixels;
    }
    const bool sentFits =
        input_->pixels != nullptr && input_->pixels->layout.family == route_.vdma.write.bus.family;
    return planReception({}, {fixed_.pixels},
                         {settings_.bus, {sentFits ? input_->pixels : nullptr}})
        .candidates();
}

std::optional<FormatOffer> VdmaSource::offer() const
{
    if (!input_)
        return std::nullopt;

    FormatOffer offer = offerAnything();
    offer.pixels = offeredPixels();
    if (cores_->memory().exportsDmaBufs()) {
        const Layout stored = route_.vdma.write.bus.layout();
        // Whole beats and whole groups of every memory format.
        const unsigned width = 12 * route_.vdma.write.bus.beatPixels();
        std::copy_if(offer.pixels.begin(), offer.pixels.end(),
                     std::back_inserter(offer.dmaBufPixels), [&](const PixelFormat* each) {
                         return Repacker(stored, each->layout, width).isCopy();
                     });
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

void VdmaSource::configure(const VideoFormat& format)
{
    if (chain_ && format == format_)
        return;
    const BusFormat bus = busFor(*format.pixels);
    bus.checkSize(format);
    if (settings_.verticalFlip)
        checkCanFlip(format);

    stop();
    format_ = format;
    stored_ = bus.layout();
    unpacker_.emplace(stored_, format.pixels->layout, format.width,
                      storesFor(format.pixels->layout, format.width, format.height), host_.threads);
    if (options_.busFollowsCaps) {
        route_.vdma.write.bus = route_.videoIn->bus = bus;
        route_.vdma.config.write.streamWidth = static_cast<unsigned>(bus.beatBytes()) * 8;
    }
    geometry_ = storeGeometry(bus, format);
    if (unpacker_->isCopy() || geometry_.stride % route_.vdma.config.write.alignment() != 0)
        geometry_.stride = usualStride(geometry_, route_.vdma.config.write);

    clock_.setRate(format.fieldRate(), nextIndex_);
    start();
}

void VdmaSource::plan(const BufferPlan& buffers)
{
    dmaBufOnly_ = buffers.dmaBufOnly;
    const bool lends = unpacker_->isCopy() && format_.scan != Scan::Interleaved;
    if (dmaBufOnly_ && !lends)
        throw Error(ErrorKind::Format,
                    "Downstream takes only DMA-BUFs, but this video must be copied, since {}.",
                    whyNotLendable());
    if (!chain_ || !lends || !cores_->memory().exportsDmaBufs())
        return;
    try {
        // One more is on its way downstream.
        chain_->vdma().growTo(kOwnBuffers + buffers.held + 1, cores_->memory());
    } catch (const Error& error) {
        if (error.kind() != ErrorKind::NoSpace || dmaBufOnly_)
            throw;
    }
}

void VdmaSource::start()
{
    if (const auto time = std::exchange(seekTime_, std::nullopt)) {
        clock_.rewind();
        nextIndex_ = clock_.indexAt(*time);
    }
    indexOfFirst_ = nextIndex_;
    awaitsFirst_ = true;
    EmulatedInput* input = cores_->emulatedInput();
    if (input != nullptr)
        input->prepare(route_, format_, nextIndex_);

    const VdmaCapture::Settings vdma{
        .geometry = geometry_,
        .mode = isOnDemand() ? VdmaCapture::Mode::OnDemand : VdmaCapture::Mode::Live,
        .buffers = kBuffers,
        .verticalFlip = settings_.verticalFlip,
        .pixelsPerBeat = route_.vdma.write.bus.pixelsPerClock,
        .frameRate = input != nullptr ? Fraction() : format_.fieldRate()};
    chain_.emplace(*cores_, route_, format_, CaptureChain::Options{vdma, settings_.pattern});
    watch_.startDetector();
}

void VdmaSource::stop()
{
    fields_.clear();
    chain_.reset();
}

Flow VdmaSource::awaitFrame()
{
    for (Nanoseconds silence{}; fields_.size() < fieldsPerBuffer();) {
        if (!input_) {
            VideoHints hints;
            if (const Flow flow = watch_.sense(hints); flow != Flow::Ok)
                return flow;
            input_ = hints;
        }
        if (!chain_)
            return Flow::Ok;

        if (hasEnded(silence))
            return Flow::End;
        CapturedFrame captured;
        const Wait wait = chain_->next(captured, watch_.slice());
        silence = wait == Wait::Done ? Nanoseconds() : silence + watch_.slice();
        if (wait == Wait::Done) {
            if (!isSurplus())
                accept(std::move(captured));
        } else if (watch_.hasChanged(nextIndex_)) {
            stop();
            input_.reset();
            continue;
        }
        const Flow flow =
            watch_.endured(wait, nextIndex_, [this] { return chain_->vdma().whySilent(); });
        if (flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

void VdmaSource::accept(CapturedFrame captured)
{
    EmulatedInput* input = cores_->emulatedInput();
    if (const auto overflow = input != nullptr ? input->takeOverflow() : std::nullopt)
        captured.faults.insert(captured.faults.begin(), *overflow);
    // A cable does not wait for the VDMA, so Video In may start with the remains of an old frame.
    const bool ranBefore = route_.videoIn && (input == nullptr || input->kind() == Kind::Mode);
    if (std::exchange(awaitsFirst_, false) && ranBefore) {
        indexOfFirst_ -= captured.sequence + 1;
        return;
    }

    const uint64_t due = indexOfFirst_ + captured.sequence;
    if (pacing() == Pacing::ByClock && !generates() && fields_.empty()) {
        const uint64_t late =
            lag_.framesToSkip(clock_.timeOf(due), clock_.durationOf(due), host_.runningTime());
        indexOfFirst_ += format_.interlaced() ? late - late % 2 : late;
    }

    FrameInfo info{.index = indexOfFirst_ + captured.sequence,
                   .corrupted = !captured.faults.empty()};
    info.discontinuous = info.index != nextIndex_;
    host_.reporter.count(Tally::Drops, info.index - nextIndex_);
    nextIndex_ = info.index + 1;
    // A VDMA does not store which field it had, so that can only be counted.
    if (format_.interlaced())
        info.field = captured.sequence % 2 == 0 ? format_.firstField : opposite(format_.firstField);
    timestamp(captured, info);

    // A field whose partner was lost is dropped too.
    if (format_.scan == Scan::Interleaved && info.field == format_.firstField)
        fields_.clear();
    if (format_.scan != Scan::Interleaved || (info.field == format_.firstField) == fields_.empty())
        fields_.push_back({std::move(captured.buffer), info});

    if (captured.loss) {
        captured.loss->frame = info.index - 1;
        host_.reporter.fault(*captured.loss);
    }
    for (Fault& fault : captured.faults) {
        fault.frame = info.index;
        host_.reporter.fault(fault);
    }
}

void VdmaSource::timestamp(const CapturedFrame& captured, FrameInfo& info)
{
    info.time = clock_.timeOf(info.index);
    info.duration = clock_.durationOf(info.index);
    if (EmulatedInput* input = cores_->emulatedInput()) {
        const FrameStart sent = input->startOf(captured.sequence);
        if (sent.time && input_->rate == format_.rate) {
            info.time = sent.time;
            info.duration = sent.duration;
        }
        if (sent.field && info.field)
            info.field = sent.field;
    } else if (!generates()) {
        // The core goes on through a pause, so neither its count nor its clock keeps times in
        // order.
        info.time = lastTime_ ? *lastTime_ + *info.duration : Nanoseconds();
        if (const auto now = host_.runningTime()) {
            const Nanoseconds age = cores_->vdma().clock.now() - captured.time;
            info.time =
                std::max(*now - age, lastTime_ ? *lastTime_ + Nanoseconds(1) : Nanoseconds());
        }
        lastTime_ = info.time;
    }
}

std::optional<Nanoseconds> VdmaSource::nextTime() const
{
    return fields_.empty() ? clock_.timeOf(nextIndex_) : fields_.front().info.time;
}

void VdmaSource::setPattern(const PatternSettings& pattern)
{
    if (!options_.controlsPattern)
        return;
    if (generates())
        checkNeedsNoInput(pattern);
    settings_.pattern = pattern;
    if (chain_)
        chain_->setPattern(pattern);
}

FrameView VdmaSource::viewOf(const DmaBuffer& buffer) const
{
    return {&stored_,
            format_.width,
            geometry_.lines,
            {buffer.bytes().data()},
            {static_cast<ptrdiff_t>(geometry_.stride)}};
}

FrameInfo VdmaSource::takeInfo()
{
    FrameInfo info = fields_.front().info;
    if (format_.scan == Scan::Interleaved) {
        const FrameInfo& second = fields_.back().info;
        info.index /= 2;
        info.field.reset();
        info.corrupted |= second.corrupted;
        if (info.duration && second.duration)
            *info.duration += *second.duration;
    }
    fields_.clear();
    return info;
}

Flow VdmaSource::read(const FrameView& target, std::optional<FrameInfo>& info)
{
    for (const CapturedField& field : fields_) {
        const ScopedCpuAccess access(*field.buffer, CpuAccess::Read);
        const FrameView to =
            format_.scan == Scan::Interleaved ? target.field(*field.info.field) : target;
        // The core flips whole lines of TDATA, which puts 4:2:0 chroma on the wrong line of a pair.
        if (settings_.verticalFlip)
            unpacker_->repack(viewOf(*field.buffer).flipped(), to.flipped());
        else
            unpacker_->repack(viewOf(*field.buffer), to);
    }
    host_.reporter.count(Tally::Copies, 1);
    if (const char* reason = whyNotLendable())
        host_.logCopy(reason);
    info = takeInfo();
    return Flow::Ok;
}

/// Null if nothing stands in the way.
const char* VdmaSource::whyNotLendable() const
{
    if (!unpacker_->isCopy())
        return "its memory format is not the layout of TDATA";
    if (format_.scan == Scan::Interleaved)
        return "its fields are captured apart";
    const auto lent = static_cast<unsigned>(loans_.use_count() - 1);
    if (!dmaBufOnly_ && lent + kOwnBuffers >= chain_->vdma().buffers())
        return "downstream holds all the buffers that capture can spare";
    return nullptr;
}

const LentFrame* VdmaSource::lendable() const
{
    if (fields_.empty() || whyNotLendable() != nullptr)
        return nullptr;
    const DmaBuffer& buffer = *fields_.front().buffer;
    lendable_.bytes = buffer.bytes();
    lendable_.view = viewOf(buffer);
    lendable_.view.layout = &format_.pixels->layout;
    if (buffer.dmaBuf() >= 0)
        lendable_.dmaBufs.emplace()[0] = {buffer.dmaBuf(), buffer.size(), 0,
                                          static_cast<size_t>(geometry_.stride)};
    return &lendable_;
}

std::unique_ptr<LentFrame> VdmaSource::lend(FrameInfo& info)
{
    auto loan = std::make_unique<CaptureLoan>(std::move(fields_.front().buffer), loans_);
    static_cast<LentFrame&>(*loan) = lendable_;
    if (cores_->memory().isUncached()) {
        // Downstream gets the cached twin, so what it writes need not go back.
        loan->access.emplace(*loan->buffer, CpuAccess::Read);
        host_.reporter.count(Tally::Copies, 1);
        host_.logCopy("the DMA memory is uncached");
    } else if (!loan->dmaBufs) {
        loan->access.emplace(*loan->buffer, CpuAccess::ReadWrite);
    }
    info = takeInfo();
    return loan;
}

bool VdmaSource::canSeek() const
{
    return pacing() == Pacing::OnDemand && generates() && cores_->emulatedInput() != nullptr;
}

void VdmaSource::seek(Nanoseconds time)
{
    seekTime_ = time;
    if (chain_) {
        stop();
        start();
    }
}

void VdmaSource::finish()
{
    if (EmulatedInput* input = cores_->emulatedInput())
        input->finish();
}

} // namespace axv
