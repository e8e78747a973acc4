#include "fpga/backend/capture/capture_source.h"

#include <numeric>
#include <utility>

#include "fpga/backend/field_stager.h"
#include "fpga/backend/pattern_source.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

using Kind = EmulatedInput::Kind;

/// The driver needs two to lose nothing, and an interleaved frame holds two more for a moment.
constexpr unsigned kBuffers = 6;
constexpr long kMostLoans = 3;
constexpr unsigned kUsualStrideBytes = 4;

struct CaptureLoan : LentFrame {
    CaptureLoan(BufferPool::Loan loan, std::shared_ptr<const int> token)
        : buffer(std::move(loan)), access(*buffer, CpuAccess::ReadWrite), counted(std::move(token))
    {
    }

    BufferPool::Loan buffer;
    ScopedCpuAccess access;
    std::shared_ptr<const int> counted;
};

} // namespace

CaptureSource::CaptureSource(std::unique_ptr<CaptureCores> cores, CaptureRoute route,
                             Options options, const Settings& settings, Host host)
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
    if (generates() || options_.busFollowsCaps)
        input_.emplace();
}

Pacing CaptureSource::pacing() const
{
    const EmulatedInput* input = cores_->emulatedInput();
    if (generates())
        return settings_.live || !options_.controlsPattern ? Pacing::ByClock : Pacing::OnDemand;
    if (input == nullptr || input->kind() == Kind::Link)
        return Pacing::Arrival;
    return input->kind() == Kind::File ? Pacing::OnDemand : Pacing::ByClock;
}

BusFormat CaptureSource::busFor(const PixelFormat& pixels) const
{
    return options_.busFollowsCaps ? BusFormat::resolve(settings_.bus, pixels.layout)
                                   : route_.vdma.write.bus;
}

std::vector<const PixelFormat*> CaptureSource::offeredPixels() const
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

std::optional<FormatOffer> CaptureSource::offer() const
{
    if (!input_)
        return std::nullopt;

    FormatOffer offer = offerAnything();
    offer.pixels = offeredPixels();
    offer.video = fixed_.orElse(*input_).orElse(offer.video);
    offer.adjustable = !input_->width || !input_->height;
    if (generates() || input_->scan == Scan::Progressive)
        offer.scans = {Scan::Progressive};
    else if (input_->scan)
        offer.scans = {*input_->scan,
                       *input_->scan == Scan::Alternate ? Scan::Interleaved : Scan::Alternate};
    return offer;
}

void CaptureSource::configure(const VideoFormat& format)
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
                      storesFor(format.pixels->layout, format.width, format.height));
    if (options_.busFollowsCaps) {
        route_.vdma.write.bus = route_.videoIn->bus = bus;
        route_.vdma.config.write.streamWidth = static_cast<unsigned>(bus.beatBytes()) * 8;
    }
    // GStreamer's usual stride lets a buffer be lent to elements that take no video meta.
    geometry_ = storeGeometry(bus, format);
    const uint64_t alignment = std::lcm(kUsualStrideBytes, route_.vdma.config.write.alignment());
    if (unpacker_->isCopy() || geometry_.stride % alignment != 0)
        geometry_.stride = roundUp(geometry_.lineBytes, alignment);

    clock_.setRate(format.fieldRate(), nextIndex_);
    start();
}

void CaptureSource::start()
{
    if (const auto time = std::exchange(seekTime_, std::nullopt)) {
        clock_.rewind();
        nextIndex_ = clock_.indexAt(*time);
    }
    indexOfFirst_ = nextIndex_;
    EmulatedInput* input = cores_->emulatedInput();
    if (input != nullptr)
        input->prepare(route_, format_, nextIndex_);

    // A TPG waits for the VDMA, so none of its frames need be lost. But the VDMA must keep running
    // to see a frame that is too long, as injected ones can be.
    const bool onDemand = generates() && settings_.inject.empty();
    const VdmaCapture::Settings vdma{
        .geometry = geometry_,
        .mode = onDemand ? VdmaCapture::Mode::OnDemand : VdmaCapture::Mode::Live,
        .buffers = kBuffers,
        .verticalFlip = settings_.verticalFlip,
        .pixelsPerBeat = route_.vdma.write.bus.pixelsPerClock,
        .frameRate = input != nullptr ? Fraction() : format_.fieldRate()};
    chain_.emplace(*cores_, route_, format_, CaptureChain::Options{vdma, settings_.pattern});
    watch_.startDetector();
}

void CaptureSource::stop()
{
    fields_.clear();
    chain_.reset();
}

Flow CaptureSource::awaitFrame()
{
    while (fields_.size() < fieldsPerBuffer()) {
        if (!input_) {
            VideoHints hints;
            if (const Flow flow = watch_.sense(hints); flow != Flow::Ok)
                return flow;
            input_ = hints;
        }
        if (!chain_)
            return Flow::Ok;

        CapturedFrame captured;
        const Wait wait = chain_->next(captured, watch_.slice());
        if (wait == Wait::Done) {
            accept(std::move(captured));
        } else if (watch_.hasChanged(nextIndex_)) {
            stop();
            input_.reset();
            continue;
        }
        const Flow flow = watch_.endured(wait, nextIndex_, [this] { return chain_->whySilent(); });
        if (flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

void CaptureSource::accept(CapturedFrame captured)
{
    EmulatedInput* input = cores_->emulatedInput();
    if (const auto overflow = input != nullptr ? input->takeOverflow() : std::nullopt)
        captured.faults.insert(captured.faults.begin(), *overflow);
    // A cable does not wait for the VDMA, so Video In may start with the remains of an old frame.
    const bool ranBefore = route_.videoIn && (input == nullptr || input->kind() == Kind::Mode);
    if (ranBefore && captured.sequence == 0) {
        --indexOfFirst_;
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

void CaptureSource::timestamp(const CapturedFrame& captured, FrameInfo& info)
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
    } else if (const auto now = host_.runningTime(); now && !generates()) {
        const Nanoseconds age = cores_->vdma().clock.now() - captured.time;
        info.time = std::max(*now - age, Nanoseconds::zero());
    }
}

std::optional<Nanoseconds> CaptureSource::nextTime() const
{
    return fields_.empty() ? clock_.timeOf(nextIndex_) : fields_.front().info.time;
}

void CaptureSource::setPattern(const PatternSettings& pattern)
{
    if (!options_.controlsPattern)
        return;
    if (generates())
        checkNeedsNoInput(pattern);
    settings_.pattern = pattern;
    if (chain_)
        chain_->setPattern(pattern);
}

FrameView CaptureSource::viewOf(const DmaBuffer& buffer) const
{
    return {&stored_,
            format_.width,
            geometry_.lines,
            {buffer.bytes().data()},
            {static_cast<ptrdiff_t>(geometry_.stride)}};
}

FrameInfo CaptureSource::takeInfo()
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

Flow CaptureSource::read(const FrameView& target, std::optional<FrameInfo>& info)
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
    info = takeInfo();
    return Flow::Ok;
}

const LentFrame* CaptureSource::lendable() const
{
    if (fields_.size() != 1 || !unpacker_->isCopy() || loans_.use_count() > kMostLoans)
        return nullptr;
    lendable_.bytes = fields_.front().buffer->bytes();
    lendable_.view = viewOf(*fields_.front().buffer);
    lendable_.view.layout = &format_.pixels->layout;
    return &lendable_;
}

std::unique_ptr<LentFrame> CaptureSource::lend(FrameInfo& info)
{
    auto loan = std::make_unique<CaptureLoan>(std::move(fields_.front().buffer), loans_);
    static_cast<LentFrame&>(*loan) = lendable_;
    info = takeInfo();
    return loan;
}

bool CaptureSource::canSeek() const
{
    return pacing() == Pacing::OnDemand && generates() && cores_->emulatedInput() != nullptr;
}

void CaptureSource::seek(Nanoseconds time)
{
    seekTime_ = time;
    if (chain_) {
        stop();
        start();
    }
}

void CaptureSource::finish()
{
    if (EmulatedInput* input = cores_->emulatedInput())
        input->finish();
}

} // namespace axv
