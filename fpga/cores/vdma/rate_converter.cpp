#include "fpga/cores/vdma/rate_converter.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"

namespace axv {

namespace {

Nanoseconds linePeriodOf(Nanoseconds framePeriod, unsigned lines)
{
    return (framePeriod - framePeriod / 25) / lines;
}

VdmaConfig configFor(const VdmaRateConverter::Settings& settings)
{
    const bool isFixed = settings.genlock == Genlock::Fixed;
    VdmaConfig config{.stores = settings.stores, .haltLatency = {}};
    config.write = {.streamWidth = settings.streamWidth,
                    .realignment = true,
                    .frameSync = FrameSyncSource::External,
                    .genlock = isFixed ? GenlockMode::Master : GenlockMode::DynamicMaster,
                    .clockHz = std::femto::den}; // So that only the line period sets the pace.
    config.read = config.write;
    config.read.genlock = isFixed ? GenlockMode::Slave : GenlockMode::DynamicSlave;
    return config;
}

} // namespace

VdmaRateConverter::VdmaRateConverter(const Settings& settings, StreamSink& output,
                                     std::function<void(const Refresh&)> listener, Waiter* waiter)
    : settings_(settings), config_(configFor(settings)), scheduler_(waiter),
      vdma_(scheduler_, memory_, config_),
      driver_(vdma_.access(VdmaDirection::Write), vdma_.access(VdmaDirection::Read), config_,
              memory_,
              {.geometry = {settings.lineBytes, settings.lineBytes, settings.lines},
               .genlock = settings.genlock,
               .frameDelay = settings.frameDelay}),
      tracker_(settings.stores, settings.lines, std::move(listener)),
      source_(scheduler_, vdma_.writeChannel(), settings_),
      display_(scheduler_, vdma_.readChannel(), output, settings.refreshRate)
{
    const Nanoseconds linePeriod =
        settings.refreshRate.isZero()
            ? Nanoseconds::zero()
            : linePeriodOf(timeOfFrame(1, settings.refreshRate), settings.lines);
    if (linePeriod == Nanoseconds::zero())
        throw Error(ErrorKind::Settings, "A display cannot refresh {} at a rate of {}.",
                    counted(settings.lines, "line"), toString(settings.refreshRate));

    vdma_.readChannel().setLinePeriod(linePeriod);
    vdma_.readChannel().output().connectHost(output);
    vdma_.readChannel().observeLines([this](const VdmaLine& line) { tracker_.read(line); });
    vdma_.writeChannel().observeLines([this](const VdmaLine& line) { tracker_.written(line); });
    driver_.start();
}

void VdmaRateConverter::submit(std::span<const uint8_t> frame, size_t stride, Nanoseconds time,
                               Nanoseconds duration)
{
    if (frame.size() < VdmaGeometry{settings_.lineBytes, stride, settings_.lines}.bytes())
        throw Error(ErrorKind::Format, "A frame of {} bytes cannot hold {} at a stride of {}.",
                    frame.size(), counted(settings_.lines, "line"), stride);
    duration = std::max(duration, Nanoseconds(1));

    if (!offset_) {
        // A fixed slave samples its master's pointer, so it starts well clear of the moments when
        // that moves: rounded timestamps would otherwise repeat and drop frames at equal rates.
        const Nanoseconds wait = settings_.genlock == Genlock::Fixed
                                     ? settings_.frameDelay * duration + duration / 25
                                     : duration;
        offset_ = scheduler_.now() - time;
        display_.start(scheduler_.now() + wait, time);
    }
    source_.begin(frame, stride, time + *offset_, duration);
    end_ = std::max(end_.value_or(time), time + duration);
}

WaitResult VdmaRateConverter::finish()
{
    return scheduler_.runUntil([this] { return !source_.isWriting(); }, Nanoseconds::max());
}

WaitResult VdmaRateConverter::drain()
{
    if (const WaitResult result = finish(); result != WaitResult::Done)
        return result;
    if (const auto end = std::exchange(end_, std::nullopt)) {
        // Timestamps are rounded, so a refresh on the very edge belongs to the frame that is not
        // there.
        display_.endBefore(*end - timeOfFrame(1, settings_.refreshRate) / 25);
        source_.idle(settings_.genlock == Genlock::Fixed ? settings_.frameDelay : 0,
                     *end + *offset_);
    }
    return scheduler_.runUntil([this] { return !scheduler_.nextWork(); }, Nanoseconds::max());
}

std::optional<uint64_t> VdmaRateConverter::frameBeingRead()
{
    return tracker_.frameIn(vdma::kReadStore.in(vdma_.read(vdma::kParkPointer.offset)));
}

VdmaRateConverter::Source::Source(Scheduler& scheduler, VdmaWriteModel& channel,
                                  const Settings& settings)
    : Model(scheduler), channel_(channel), output_(scheduler), settings_(settings)
{
    output_.connect(channel);
}

void VdmaRateConverter::Source::begin(std::span<const uint8_t> frame, size_t stride, Nanoseconds at,
                                      Nanoseconds duration)
{
    frame_ = frame;
    stride_ = stride;
    duration_ = duration;
    dueAt_ = at;
    syncsLeft_ = 1;
    line_ = 0;
}

void VdmaRateConverter::Source::idle(unsigned syncs, Nanoseconds from)
{
    syncsLeft_ = syncs;
    dueAt_ = from;
}

Nanoseconds VdmaRateConverter::Source::nextWork() const
{
    const bool hasWork = syncsLeft_ > 0 || (isWriting() && !output_.stalled());
    return hasWork ? dueAt_ : kNever;
}

void VdmaRateConverter::Source::step()
{
    if (syncsLeft_ > 0) {
        --syncsLeft_;
        channel_.frameSync();
    } else {
        const auto bytes = static_cast<size_t>(settings_.lineBytes);
        if (!output_.put(Run{.data = frame_.subspan(line_ * stride_, bytes),
                             .beats = bytes / ceilDiv(settings_.streamWidth, 8),
                             .last = true}))
            return;
        if (++line_ == settings_.lines)
            frame_ = {};
    }
    dueAt_ =
        scheduler().now() + (isWriting() ? linePeriodOf(duration_, settings_.lines) : duration_);
}

VdmaRateConverter::Display::Display(Scheduler& scheduler, VdmaReadModel& channel,
                                    StreamSink& output, Fraction rate)
    : Model(scheduler), channel_(channel), output_(scheduler), rate_(rate)
{
    output_.connectHost(output);
}

void VdmaRateConverter::Display::start(Nanoseconds at, Nanoseconds timestamp)
{
    startsAt_ = at;
    firstTimestamp_ = timestamp;
}

Nanoseconds VdmaRateConverter::Display::nextWork() const
{
    const Nanoseconds elapsed = timeOfFrame(index_, rate_);
    const bool isOver = end_ && index_ > 0 && firstTimestamp_ + elapsed >= *end_;
    if (!startsAt_ || isOver || output_.stalled())
        return kNever;
    return *startsAt_ + elapsed;
}

void VdmaRateConverter::Display::step()
{
    const Nanoseconds elapsed = timeOfFrame(index_, rate_);
    if (!output_.put(FrameStart{.time = firstTimestamp_ + elapsed,
                                .duration = timeOfFrame(index_ + 1, rate_) - elapsed}))
        return;
    ++index_;
    channel_.frameSync();
}

} // namespace axv
