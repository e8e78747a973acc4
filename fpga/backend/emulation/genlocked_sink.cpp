#include "fpga/backend/emulation/genlocked_sink.h"

#include <utility>

#include "fpga/base/error.h"
#include "fpga/frames/frame_clock.h"

namespace axv {

namespace {

constexpr unsigned kTearFreeStores = 3;

VdmaRateConverter::Settings converterFor(const BusFormat& bus, const VideoFormat& video,
                                         const FrameBufferSettings& settings)
{
    bus.checkCarries(video);
    if (video.interlaced())
        throw Error(ErrorKind::Format,
                    "refresh-rate needs progressive video: a frame store does not keep which field "
                    "it holds, so a repeat or a drop would swap the fields.");
    return {.streamWidth = static_cast<unsigned>(bus.beatBytes()) * 8,
            .lineBytes = uint64_t{bus.beatsPerLine(video.width)} * bus.beatBytes(),
            .lines = video.height,
            .stores = settings.stores,
            .genlock = settings.genlock,
            .frameDelay = settings.frameDelay,
            .refreshRate = settings.refreshRate};
}

} // namespace

GenlockedSink::Stage::Stage(const VideoFormat& video, GenlockedSink& sender)
    : format(video), bus(BusFormat::resolve(sender.bus_, video.pixels->layout)),
      packer(video.pixels->layout, bus.layout(), video.width),
      converter(
          converterFor(bus, video, sender.settings_), sender,
          [&sender](const Refresh& refresh) { sender.report(refresh); }, &sender.services_.waiter)
{
}

GenlockedSink::GenlockedSink(BusSettings bus, const FrameBufferSettings& settings,
                             const OutletOptions& outlet, ElementServices services,
                             std::unique_ptr<FrameSink> board)
    : bus_(std::move(bus)), settings_(settings), board_(std::move(board)),
      services_(std::move(services)), outlet_(outlet, services_)
{
    if (settings_.genlock == Genlock::Dynamic && settings_.stores < kTearFreeStores)
        services_.reporter.warn(
            fmt::format("Dynamic genlock needs three frame stores to keep the writer "
                        "away from the reader. With {}, frames can tear.",
                        settings_.stores));
}

void GenlockedSink::configure(const VideoFormat& format)
{
    if (board_)
        board_->configure(format);
    nextStage_ = std::make_unique<Stage>(format, *this);
    format_ = format;
}

Flow GenlockedSink::write(const ConstFrameView& frame, const FrameInfo& info)
{
    if (nextStage_ || !stage_) {
        if (const Flow flow = retire(); flow != Flow::Ok)
            return flow;
        stage_ = nextStage_ ? std::move(nextStage_) : std::make_unique<Stage>(format_, *this);
        VideoFormat shown = format_;
        shown.rate = settings_.refreshRate;
        outlet_.describe(StreamDescription::of(stage_->bus, shown));
    }

    FrameClock clock;
    clock.setRate(format_.rate, 0);
    const Nanoseconds duration = info.duration.value_or(clock.durationOf(stage_->frames));
    const Nanoseconds time = info.time.value_or(stage_->nextTime.value_or(Nanoseconds()));
    stage_->nextTime = time + duration;
    ++stage_->frames;
    if (!info.aux[0].empty() || !info.aux[1].empty() || info.corrupted) {
        baggage_.push_back({framesWritten_, info.aux[0], info.corrupted});
        append(baggage_.back().aux, info.aux[1]);
    }
    ++framesWritten_;

    try {
        const ConstFrameView tdata = asTdata(frame);
        const VdmaGeometry geometry{tdata.layout->rowBytes(0, tdata.width),
                                    static_cast<uint64_t>(tdata.strides[0]), tdata.height};
        stage_->converter.submit({tdata.planes[0], static_cast<size_t>(geometry.bytes())},
                                 static_cast<size_t>(geometry.stride), time, duration);
        return abandonUnless(stage_->converter.finish());
    } catch (...) {
        stage_.reset();
        throw;
    }
}

ConstFrameView GenlockedSink::asTdata(const ConstFrameView& frame)
{
    if (stage_->packer.isCopy() && frame.strides[0] > 0)
        return frame;
    if (!stage_->packed)
        stage_->packed.emplace(stage_->bus.layout(), frame.width, frame.height);
    stage_->packer.repack(frame, stage_->packed->view());
    services_.reporter.count(Tally::Copies, 1);
    services_.logCopy("it does not lie in memory as TDATA does");
    return stage_->packed->view();
}

/// A converter that stopped in mid-frame still points into the caller's buffer.
Flow GenlockedSink::abandonUnless(WaitResult outcome)
{
    if (outcome == WaitResult::Done)
        return Flow::Ok;
    stage_.reset();
    return outlet_.finishFrame(toFlow(outcome));
}

Flow GenlockedSink::retire()
{
    const Flow flow = stage_ ? abandonUnless(stage_->converter.drain()) : Flow::Ok;
    stage_.reset();
    return flow;
}

Flow GenlockedSink::drain()
{
    if (const Flow flow = retire(); flow != Flow::Ok)
        return flow;
    size_t unsent = 0;
    for (const Baggage& left : std::exchange(baggage_, {}))
        unsent += left.aux.size();
    if (unsent > 0 && bus_.protocol == Protocol::IntelFull)
        services_.reporter.warn(
            fmt::format("The stream ends with {} that no refresh follows to carry.",
                        counted(unsent, "auxiliary packet")));
    return outlet_.end();
}

void GenlockedSink::flush()
{
    stage_.reset();
    baggage_.clear();
    outlet_.markGap();
}

Flow GenlockedSink::put(const StreamEvent& event)
{
    if (const auto* start = std::get_if<FrameStart>(&event)) {
        start_ = *start;
        return Flow::Ok;
    }
    if (const auto start = std::exchange(start_, std::nullopt)) {
        if (const Flow flow = outlet_.begin(withBaggage(*start)); flow != Flow::Ok)
            return flow;
    }
    const Flow flow = outlet_.sink().put(event);
    return flow == Flow::Ok && std::holds_alternative<FrameEnd>(event) ? outlet_.finishFrame(flow)
                                                                       : flow;
}

/// Packets go out once and in order, so those of frames that were dropped go with the next that
/// shows. The broken flag goes with every refresh of its frame.
FrameStart GenlockedSink::withBaggage(FrameStart start)
{
    const auto shown = stage_->converter.frameBeingRead();
    if (!shown)
        return start;
    const uint64_t frame = framesWritten_ - stage_->frames + *shown;
    for (; !baggage_.empty() && baggage_.front().frame <= frame; baggage_.pop_front()) {
        append(start.aux, std::exchange(baggage_.front().aux, {}));
        if (baggage_.front().frame == frame) {
            start.broken = baggage_.front().broken;
            break;
        }
    }
    return start;
}

void GenlockedSink::report(const Refresh& refresh)
{
    const uint64_t index = refreshes_++;
    services_.reporter.count(Tally::Repeats, refresh.repeated ? 1 : 0);
    services_.reporter.count(Tally::Drops, refresh.dropped);
    if (!refresh.tearLine)
        return;

    const auto named = [first = framesWritten_ - stage_->frames](std::optional<uint64_t> frame) {
        return frame ? fmt::format("input frame {}", first + *frame) : "an empty store";
    };
    services_.reporter.fault(
        {.kind = FaultKind::FrameTorn,
         .frame = index,
         .line = *refresh.tearLine,
         .message =
             fmt::format("It shows {} above this line and {} from it on: the reader and the "
                         "writer crossed in one store. Use three stores and dynamic genlock.",
                         named(refresh.frame), named(refresh.tornWith))});
}

} // namespace axv
