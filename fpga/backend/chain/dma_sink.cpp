#include "fpga/backend/chain/dma_sink.h"

#include <algorithm>

#include "fpga/backend/chain/dma_buf_planes.h"
#include "fpga/base/error.h"
#include "fpga/frames/fields.h"
#include "fpga/frames/mapped_dma_bufs.h"

namespace axv {

namespace {

constexpr Nanoseconds kResetPulse = std::chrono::microseconds(100);

struct LentDmaBuf : LentFrame {
    std::shared_ptr<DmaBuffer> buffer;
};

} // namespace

DmaSink::DmaSink(OutputSide side, const OutputOptions& options, ElementServices services)
    : side_(std::move(side)), bus_(options.bus), timeout_(options.timeout),
      dma_(side_.chain.dmaTraits()), services_(std::move(services)),
      script_(options.scripts, side_.chain, *side_.fabric, services_)
{
    const Chain& chain = side_.chain;
    if (chain.endsAtCable() && chain.helperOf(*chain.bridge()))
        modes_.emplace(options.raster, chain.displayLimits());
    // A run that was cut short has left a part of a frame in the cores downstream.
    if (const ClaimedCore dma = side_.fabric->claim(chain.dma());
        dma.reset && chain.design.specAt(chain.dma()).reset == ResetPin::Downstream) {
        dma.reset(true);
        dma.access.clock.delay(kResetPulse);
        dma.reset(false);
    }
}

std::vector<VideoHints> DmaSink::preferredFormats() const
{
    return modes_ ? modes_->preferredFormats() : std::vector<VideoHints>();
}

void DmaSink::configure(const VideoFormat& format)
{
    const Chain& chain = side_.chain;
    // The bus first: where no format suits it, upstream has not been told the mode's size either.
    const BusFormat bus = BusFormat::resolve(bus_, format.pixels->layout);
    bus.checkDepth(*format.pixels);
    if (chain.endsAtCable() && format.interlaced())
        throw Error(ErrorKind::Format,
                    "A {} cannot tell {} which field it sends, so the video must be progressive. "
                    "Put deinterlace before the sink.",
                    chain.design.instanceAt(chain.dma()).type->title, displayName());
    const std::optional<Mode> mode = modes_ ? std::optional(modes_->choose(format)) : std::nullopt;
    bus.checkCarries(format);

    StageVideo video{.format = format, .firstFrame = fields_};
    if (mode)
        video.raster = {mode->timing, modes_->signals()};
    const bool restarts = !canGoOn(bus, video);
    showingOf_.reset();
    stager_.reset();
    if (restarts)
        renewDrivers(bus, video);
    try {
        stager_.emplace(bus, dma_, format, running_->reader(), side_.fabric->memory(), services_);
        // One that is packed, one that is read, and on a display one that waits for its turn.
        stager_->allocateStores(repeats() ? 3 : 2);
        if (restarts) {
            script_.start(*running_, format);
            prepared_.reset();
        }
    } catch (...) {
        showing_ = {}; // Its layout is the stager's.
        stager_.reset();
        if (restarts)
            running_.reset();
        throw;
    }
    format_ = format;
    raster_ = video.raster;
    side_.fabric->expectNewDmaBufs();

    const BusFormat& lastBus = chain.busAt(chain.hops.back());
    const BusFormat& leaving = lastBus == chain.dmaBus() ? bus : lastBus;
    side_.output->describe(leaving, videoOn(leaving, format), raster_);
    if (restarts && mode)
        modes_->announce(format, services_.reporter);
}

/// A raster that runs by itself is half way through the last frame, on average.
Nanoseconds DmaSink::renderDelay() const
{
    if (!repeats())
        return {};
    if (!raster_)
        return format_.rate.isZero() ? Nanoseconds() : timeOfFrame(1, format_.rate) / 2;
    return std::chrono::round<Nanoseconds>(
        std::chrono::duration<double>(0.5 / raster_->timing.frameRate()));
}

/// The DMA's driver keeps what is under way, so by itself it sends the frames of both formats
/// whole.
bool DmaSink::canGoOn(const BusFormat& bus, const StageVideo& video) const
{
    if (!running_ || (side_.chain.busIsOpen && bus != side_.chain.dmaBus()))
        return false;
    return side_.chain.hops.size() == 1 ||
           (video.raster == raster_ && video.format.width == format_.width &&
            video.format.fieldHeight() == format_.fieldHeight());
}

void DmaSink::renewDrivers(const BusFormat& bus, const StageVideo& video)
{
    if (running_ && !repeats())
        (void)finish(); // If that is interrupted, the frame is flushed anyway.
    showing_ = {};
    running_.reset();
    if (side_.chain.busIsOpen)
        side_.chain.setBus(bus);
    side_.output->prepare(side_.chain, video);
    running_.emplace(side_.chain, *side_.fabric, video, std::nullopt, services_.reporter);
}

const std::string& DmaSink::displayName() const
{
    return side_.chain.design.instanceAt(*side_.chain.bridge()).name;
}

void DmaSink::halt()
{
    showing_ = {};
    showingOf_.reset();
    running_->reader().halt();
}

Flow DmaSink::write(const ConstFrameView& frame, const FrameInfo& info)
{
    frame_ = info.index;
    return forEachField(format_, frame, info, [this](const auto& field, const auto& start) {
        FieldStager::Staged staged = stager_->stage(field);
        const Flow flow = runScript();
        return flow != Flow::Ok ? flow : submit(std::move(staged.frame), start, staged.isBorrowed);
    });
}

/// A repeat, or a second field, has no steps of its own.
Flow DmaSink::runScript()
{
    Flow flow = finish();
    if (flow == Flow::Ok)
        flow = awaitTurn();
    if (flow != Flow::Ok || prepared_ == frame_)
        return flow;
    flow = script_.prepare(*running_, *frame_, !raster_ && format_.scan != Scan::Interleaved);
    if (flow == Flow::Ok)
        prepared_ = frame_;
    return flow;
}

Flow DmaSink::writePadding()
{
    return submit(stager_->stageZeros());
}

Flow DmaSink::submit(DmaFrame frame, const FrameStart& start, bool isBorrowed)
{
    side_.fabric->checkIsPresent();
    if (const Flow flow = finish(); flow != Flow::Ok)
        return flow;
    if (const Flow flow = side_.output->begin(start); flow != Flow::Ok)
        return side_.output->finishFrame(flow);
    ++fields_;
    if (repeats()) {
        showingOf_.reset();
        showing_ = frame;
        running_->reader().show(std::move(frame));
    } else {
        running_->reader().send(std::move(frame));
    }
    return side_.output->finishFrame(isBorrowed ? finishOrHalt() : Flow::Ok);
}

Flow DmaSink::finish()
{
    const WaitResult wait = running_ ? side_.output->finish(running_->reader()) : WaitResult::Done;
    if (wait == WaitResult::Expired)
        failBlocked();
    return toFlow(wait);
}

/// For a frame that the core reads from the caller's memory.
Flow DmaSink::finishOrHalt()
{
    try {
        const Flow flow = finish();
        if (flow != Flow::Ok)
            halt();
        return flow;
    } catch (...) {
        halt();
        throw;
    }
}

void DmaSink::failBlocked()
{
    halt();
    std::string cause = "Its receiver holds TREADY low: check that it is started and has a clock.";
    if (side_.chain.endsAtCable())
        cause = fmt::format("Check that {} and its timing controller have their video clock, and "
                            "are out of reset.",
                            displayName());
    if (const std::string why = running_->whyStuck(); !why.empty())
        cause = why;
    if (const std::string other = running_->reader().otherBlockage(); !other.empty())
        cause += " " + other;
    const auto waited =
        std::chrono::round<std::chrono::milliseconds>(timeout_.value_or(Nanoseconds()));
    const Fault fault{.kind = FaultKind::Blocked,
                      .frame = fields_ - 1,
                      .message = fmt::format("{} could send nothing for {} ms. {}",
                                             side_.chain.design.describe(side_.chain.dma()),
                                             waited.count(), cause)};
    services_.reporter.fault(fault);
    throw Error(ErrorKind::Write, "{}", toString(fault));
}

Flow DmaSink::drain()
{
    // On a display, a frame has been seen whole once its next showing begins.
    if (showing_.buffer) {
        auto original = showingOf_;
        if (const Flow flow = submit(showing_); flow != Flow::Ok)
            return flow;
        showingOf_ = std::move(original);
    }
    Flow flow = finish();
    if (flow == Flow::Ok)
        flow = script_.end(frame_);
    return flow == Flow::Ok ? side_.output->drain() : flow;
}

unsigned DmaSink::heldDmaBufs() const
{
    if (!side_.fabric->importsDmaBufs())
        return 0;
    return repeats() ? 2 : 1;
}

std::optional<Flow> DmaSink::writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& info)
{
    const DmaBufPlane& plane = frame.planes[0];
    const bool isOneBuffer = std::all_of(
        frame.planes.begin(), frame.planes.begin() + format_.pixels->layout.planeCount(),
        [&plane](const DmaBufPlane& each) { return each.fd == plane.fd; });
    const auto buffer = stager_->isCopy() && isOneBuffer
                            ? side_.fabric->importDmaBuf(plane.fd, frame.owner)
                            : nullptr;
    if (!buffer)
        return std::nullopt;

    const unsigned count = format_.scan == Scan::Interleaved ? 2 : 1;
    std::array<DmaFrame, 2> fields;
    for (unsigned i = 0; i < count; ++i) {
        const bool isBottom = count == 2 && (i == 0) == (format_.firstField == Field::Bottom);
        fields[i] = {buffer, stager_->picture()};
        for (size_t p = 0; p < kMaxPlanes; ++p) {
            fields[i].picture.offsets[p] =
                frame.planes[p].offset + (isBottom ? frame.planes[p].stride : 0);
            fields[i].picture.strides[p] = frame.planes[p].stride * count;
        }
        if (!running_->reader().canTake(fields[i]))
            return std::nullopt;
    }

    // A GPU may still be drawing it.
    Flow flow = services_.waiter.waitFor(plane.fd, POLLIN, timeout_);
    if (flow == Flow::TimedOut)
        throw Error(ErrorKind::Read, "The device that draws upstream's DMA-BUF does not finish.");
    frame_ = info.index;
    for (unsigned i = 0; i < count && flow == Flow::Ok; ++i) {
        flow = runScript();
        if (flow == Flow::Ok)
            flow = submit(fields[i]);
    }
    if (flow == Flow::Ok && repeats())
        showingOf_ = frame;
    return flow;
}

Flow DmaSink::releaseDmaBufs()
{
    if (const auto frame = showingOf_) {
        if (const Flow flow = showCopyOf(*frame); flow != Flow::Ok)
            return flow;
    }
    return finish();
}

/// A display must have something to read, so it lets go of a buffer only for a copy.
Flow DmaSink::showCopyOf(const DmaBufFrame& frame)
{
    std::optional<MappedDmaBufs> source;
    try {
        source.emplace(frame.planes,
                       ConstFrameView{&format_.pixels->layout, format_.width, format_.height});
    } catch (const Error&) {
        return Flow::Ok; // Then it is kept until the next frame.
    }
    return write(source->view(), {.index = *frame_});
}

std::vector<std::unique_ptr<LentFrame>> DmaSink::lendDmaBufs(unsigned count)
{
    std::vector<std::unique_ptr<LentFrame>> frames;
    DmaMemory& memory = side_.fabric->memory();
    if (count == 0 || !memory.exportsDmaBufs() || !stager_->isCopy())
        return frames;

    const Layout& layout = format_.pixels->layout;
    const StoredPicture picture =
        dma_.place(layout, format_.width, format_.bufferHeight(), DmaTraits::Rows::AsUsual);
    try {
        while (frames.size() < count) {
            auto frame = std::make_unique<LentDmaBuf>();
            frame->buffer = memory.allocate(picture.bytes());
            frame->view.layout = &layout;
            frame->dmaBufs = dmaBufPlanesOf(*frame->buffer, picture);
            frames.push_back(std::move(frame));
        }
    } catch (const Error& error) {
        if (error.kind() != ErrorKind::NoSpace) // Without a pool, frames are copied.
            throw;
        frames.clear();
    }
    return frames;
}

} // namespace axv
