#include "fpga/backend/uio/uio_sender.h"

#include "fpga/backend/fields.h"
#include "fpga/backend/mapped_dma_bufs.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

/// How long the driver waits before it is asked again, so that a pause does not count as a stall.
constexpr Nanoseconds kSlice = std::chrono::milliseconds(20);
constexpr Nanoseconds kResetPulse = std::chrono::microseconds(100);

struct LentDmaBuf : LentFrame {
    std::shared_ptr<DmaBuffer> buffer;
};

} // namespace

UioSender::UioSender(const Board& board, const OutputRoute& route, const Settings& settings,
                     Host host)
    : route_(route), busSettings_(boardBus(settings.bus, route.vdma.read)),
      timeout_(settings.timeout()), host_(std::move(host)), board_(board, host_),
      channel_(board_.claimChannel(route.vdma, VdmaDirection::Read)), memory_(board_.memory()),
      importer_(channel_.registers().node()),
      reader_(channel_.access(), route.vdma.config, host_.reporter)
{
    // A run that was cut short has left a part of a frame in the cores downstream.
    if (const BoardCore& channel = route.vdma.read; !channel.resetGpio.empty()) {
        reset_.emplace(channel.resetGpio, channel.name).hold(true);
        channel_.access().clock.delay(kResetPulse);
        reset_->hold(false);
    }
}

bool UioSender::accepts(const PixelFormat& pixels) const
{
    return canCarry(busSettings_, pixels);
}

void UioSender::configure(const VideoFormat& format)
{
    const BusFormat resolved = BusFormat::resolve(busSettings_, format.pixels->layout);
    resolved.checkCarries(format);
    if (repeats() && format.interlaced())
        throw Error(ErrorKind::Format,
                    "A VDMA cannot tell {} which field it sends, so the video must be progressive. "
                    "Put deinterlace before the sink.",
                    route_.videoOut->name);

    // The driver keeps what is under way, so the frames of both formats go out whole.
    showingOf_.reset();
    stager_.reset();
    stager_.emplace(resolved, format, reader_, memory_, host_);
    // One that is packed, one that is read, and on a display one that waits for its turn.
    stager_->allocateStores(repeats() ? 3 : 2);
    format_ = format;
    importer_.tryAgain();
}

void UioSender::stop()
{
    showing_ = {};
    showingOf_.reset();
    reader_.stop();
}

Flow UioSender::write(const ConstFrameView& frame, const FrameInfo& info)
{
    return forEachField(format_, frame, info, [this](const auto& field, const auto& /*start*/) {
        return submit(stager_->stage(field));
    });
}

Flow UioSender::writePadding()
{
    return submit(stager_->stageZeros());
}

Flow UioSender::submit(VdmaFrame frame)
{
    if (const Flow flow = finish(); flow != Flow::Ok)
        return flow;
    ++fields_;
    if (repeats()) {
        showingOf_.reset();
        showing_ = frame;
        reader_.show(std::move(frame));
    } else {
        reader_.send(std::move(frame));
    }
    return Flow::Ok;
}

Flow UioSender::finish()
{
    unsigned pauses = host_.waiter.pauseCount();
    for (Nanoseconds stalled{}; !timeout_ || stalled < *timeout_;) {
        const Nanoseconds slice = std::min(kSlice, timeout_.value_or(kSlice));
        if (const Wait wait = reader_.finish(slice); wait != Wait::Expired)
            return toFlow(wait);
        const unsigned before = std::exchange(pauses, host_.waiter.pauseCount());
        stalled = pauses != before || pauses % 2 == 1 ? Nanoseconds() : stalled + slice;
    }
    failBlocked();
}

void UioSender::failBlocked()
{
    stop();
    std::string cause = "Its receiver holds TREADY low: check that it is started and has a clock.";
    if (repeats())
        cause = fmt::format("Check that {} and its timing controller have their video clock, and "
                            "are out of reset.",
                            route_.videoOut->name);
    if (route_.vdma.config.read.frameSync == FrameSyncSource::External)
        cause += " Or no pulse comes on the channel's fsync.";
    const Fault fault{.kind = FaultKind::Blocked,
                      .frame = fields_ - 1,
                      .message = fmt::format(
                          "{} could send nothing for {} ms. {}",
                          nameOfChannel(route_.vdma, VdmaDirection::Read),
                          std::chrono::round<std::chrono::milliseconds>(*timeout_).count(), cause)};
    host_.reporter.fault(fault);
    throw Error(ErrorKind::Write, "{}", toString(fault));
}

Flow UioSender::drain()
{
    // On a display, a frame has been seen whole once its next showing begins.
    if (showing_.buffer) {
        auto original = showingOf_;
        if (const Flow flow = submit(showing_); flow != Flow::Ok)
            return flow;
        showingOf_ = std::move(original);
    }
    return finish();
}

unsigned UioSender::heldDmaBufs() const
{
    if (!memory_.exportsDmaBufs() && !importer_.kernelMaps())
        return 0;
    return repeats() ? 2 : 1;
}

std::optional<Flow> UioSender::writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& /*info*/)
{
    const DmaBufPlane& plane = frame.planes[0];
    const auto buffer = stager_->isCopy() ? importer_.import(plane.fd, frame.owner) : nullptr;
    if (!buffer)
        return std::nullopt;

    const unsigned count = format_.scan == Scan::Interleaved ? 2 : 1;
    VdmaGeometry geometry = stager_->geometry();
    geometry.stride = uint64_t{plane.stride} * count;
    std::array<VdmaFrame, 2> fields;
    for (unsigned i = 0; i < count; ++i) {
        const bool isBottom = count == 2 && (i == 0) == (format_.firstField == Field::Bottom);
        fields[i] = {buffer, plane.offset + (isBottom ? plane.stride : 0), geometry};
        if (!reader_.canTake(fields[i]))
            return std::nullopt;
    }

    // A GPU may still be drawing it.
    Flow flow = host_.waiter.waitFor(plane.fd, POLLIN, timeout_);
    if (flow == Flow::TimedOut)
        throw Error(ErrorKind::Read, "The device that draws upstream's DMA-BUF does not finish.");
    for (unsigned i = 0; i < count && flow == Flow::Ok; ++i)
        flow = submit(fields[i]);
    if (flow == Flow::Ok && repeats())
        showingOf_ = frame;
    return flow;
}

Flow UioSender::releaseDmaBufs()
{
    if (const auto frame = showingOf_) {
        if (const Flow flow = showCopyOf(*frame); flow != Flow::Ok)
            return flow;
    }
    return finish();
}

/// A display must have something to read, so it lets go of a buffer only for a copy.
Flow UioSender::showCopyOf(const DmaBufFrame& frame)
{
    std::optional<MappedDmaBufs> source;
    try {
        source.emplace(frame.planes,
                       ConstFrameView{&format_.pixels->layout, format_.width, format_.height});
    } catch (const Error&) {
        return Flow::Ok; // Then it is kept until the next frame.
    }
    return write(source->view(), {});
}

std::vector<std::unique_ptr<LentFrame>> UioSender::lendDmaBufs(unsigned count)
{
    std::vector<std::unique_ptr<LentFrame>> frames;
    if (count == 0 || !memory_.exportsDmaBufs() || !stager_->isCopy())
        return frames;

    const auto stride =
        static_cast<size_t>(usualStride(stager_->geometry(), route_.vdma.config.read));
    try {
        while (frames.size() < count) {
            auto frame = std::make_unique<LentDmaBuf>();
            frame->buffer = memory_.allocate(stride * format_.bufferHeight());
            frame->view.layout = &format_.pixels->layout;
            frame->dmaBufs.emplace()[0] = {frame->buffer->dmaBuf(), frame->buffer->size(), 0,
                                           stride};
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
