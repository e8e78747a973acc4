#include "fpga/backend/emulation/emulated_input.h"

#include <algorithm>
#include <utility>

#include "fpga/backend/chain/input_watch.h"
#include "fpga/backend/chain/running_chain.h"
#include "fpga/backend/emulation/bars_cable.h"
#include "fpga/backend/emulation/emulated_fabric.h"
#include "fpga/backend/emulation/injecting_model.h"
#include "fpga/backend/emulation/packet_lines.h"
#include "fpga/backend/emulation/stream_feeder.h"
#include "fpga/backend/emulation/surroundings.h"
#include "fpga/cores/kit/plain_timing.h"
#include "fpga/cores/kit/regroup_model.h"
#include "fpga/design/stream_clock.h"

namespace axv {

namespace {

/// Timestamps come from the count of frames, so in virtual time any rate will do that leaves the
/// drivers time to poll.
constexpr unsigned kVirtualRate = 50;
constexpr Nanoseconds kLongestVirtualFrame = std::chrono::seconds(2);

/// Keeps the latest fault of each kind until the frame that it belongs to has been captured.
struct FaultLatch : Reporter {
    void fault(const Fault& seen) override
    {
        std::erase_if(held, [&seen](const Fault& each) { return each.kind == seen.kind; });
        held.push_back(seen);
        if (seen.kind == FaultKind::Overflow && !slowClock.empty())
            held.back().message += " " + slowClock;
    }

    std::vector<Fault> held;
    std::string slowClock; // A sentence, if the stream's clock cannot keep up.
};

class EmulatedInput : public ChainInput {
public:
    EmulatedInput(Chain chain, EmulatedFabric& fabric, EmulatedInputOptions options,
                  ElementServices services)
        : chain_(std::move(chain)), fabric_(fabric), options_(std::move(options)),
          services_(std::move(services)), clock_(StreamClock::of(chain_))
    {
        const bool followsCaps =
            !options_.stream && signal().kind == CableSignal::Kind::FollowsCaps;
        const bool isLink = options_.stream && options_.stream->isLive();
        const bool hasCable = !options_.stream && !followsCaps;
        traits_ = {
            .pacing = !options_.stream ? Pacing::ByClock
                      : isLink         ? Pacing::Arrival
                                       : Pacing::OnDemand,
            // The DMA must keep running to see a frame that is too long, as injected ones can be.
            .waits = chain_.generates() && options_.injections.empty(),
            .runsAlready = hasCable,
            .isMeasured = hasCable,
            .describesItself = !followsCaps,
            .marksItsEnd = options_.stream != nullptr,
            .rewinds = followsCaps};
        if (options_.stream)
            stream_ = &options_.stream->open({.tdataWidth = firstBus().wireWidth(),
                                              .tdataWidthIsFixed = true,
                                              .pixelsPerClock = firstBus().pixelsPerClock});
        if (stream_ != nullptr && !chain_.dmaTraits().hasStride)
            stream_ = &packets_.emplace(*stream_, firstBus());
        if (!followsCaps)
            build();
        if (hasCable && signal().kind == CableSignal::Kind::Mode)
            plugMode(signal().mode.timing);
    }

    const Traits& traits() const override { return traits_; }

    WaitResult describe(VideoHints& hints) override
    {
        if (!feeder_) {
            if (signal().kind == CableSignal::Kind::Mode)
                hints.rate = signal().mode.rate;
            return WaitResult::Done;
        }
        StreamDescription description;
        if (const WaitResult wait = feeder_->describe(description); wait != WaitResult::Done)
            return wait;
        const BusSettings bus = firstBus().settings();
        if (const auto key = firstConflict(description.bus, bus); !key.empty())
            throw Error(ErrorKind::Format,
                        "The stream's {} is not that of {}. The stream has {}, and the board {}.",
                        key, chain_.design.instanceAt(head()).name,
                        toString(StreamDescription{description.bus}),
                        toString(StreamDescription{bus}));
        hints = description.video;
        if (firstBus().family != chain_.dmaBus().family)
            hints.colorimetry.reset();
        sentRate_ = hints.rate;
        surroundings_.mosaic =
            hints.pixels != nullptr && hints.pixels->bayer ? hints.pixels->name : "";
        return WaitResult::Done;
    }

    bool hasChanged() const override { return feeder_ && feeder_->hasChanged(); }

    bool isBetweenFrames(WaitResult wait) const override
    {
        if (progress().withinFrame)
            return false;
        if (wait == WaitResult::Blocked && injector_ && injector_->missesSof())
            return true;
        return feeder_ && (wait == WaitResult::End || hasChanged() ||
                           (wait == WaitResult::Blocked && feeder_->awaitsSof()));
    }

    bool waitAt(FrameGate& gate) override
    {
        if (feeder_)
            feeder_->waitAt(gate);
        return feeder_.has_value();
    }

    void prepare(const Chain& chain, const StageVideo& video) override
    {
        chain_ = chain;
        rate_ = video.format.rate;
        frameBeats_ =
            uint64_t{chain.dmaBus().beatsPerLine(video.format.width)} * video.format.fieldHeight();
        if (traits_.rewinds) {
            build();
            followCaps(video.format, mosaicOf(chain_, video));
        }
        if (packets_)
            packets_->expect(video.format);
        surroundings_.frame =
            extentOnWire(chain.dmaBus(), video.format.width, video.format.fieldHeight());
        surroundings_.firstFrame = video.firstFrame;
        surroundings_.followsInput = stream_ != nullptr;
        adaptModels(chain_, fabric_, video, surroundings_);
        if (feeder_)
            feeder_->restartCount();
    }

    void stamp(const CapturedFrame& captured, FrameInfo& info) override
    {
        const FrameStart sent = feeder_ ? feeder_->startOf(captured.sequence) : FrameStart{};
        if (sent.time && sentRate_ == rate_) {
            info.time = sent.time;
            info.duration = sent.duration;
        }
        if (sent.field && info.field)
            info.field = sent.field;
    }

    void takeFaults(std::vector<Fault>& faults) override
    {
        faults.insert(faults.begin(), latch_.held.begin(), latch_.held.end());
        latch_.held.clear();
    }

    bool wasSilent(WaitResult wait, Nanoseconds slice) override
    {
        if (wait == WaitResult::Done)
            virtualSilence_ = {};
        // Virtual time passes at once. A file or link has its own timeout, and models that make
        // their own video are silent in real time only once they have clearly stopped.
        if (wait != WaitResult::Expired || feeder_)
            return wait == WaitResult::Blocked;
        virtualSilence_ += slice;
        return (traits_.runsAlready || virtualSilence_ >= kLongestVirtualFrame) &&
               services_.waiter.sleep(slice) == Flow::Ok;
    }

    std::optional<Fault> explainSilence() const override
    {
        if (auto fault = missingSof())
            return fault;
        if (!latch_.held.empty())
            return latch_.held.front();
        if (stream_ != nullptr)
            return Fault{.kind = FaultKind::NoData, .message = stream_->whySilent()};
        return std::nullopt;
    }

    std::optional<Fault> explainEnd() const override
    {
        if (!feeder_ || !progress().hasPartOfFrame || feeder_->mayEndAnywhere())
            return missingSof();
        return Fault{.kind = FaultKind::SofEarly,
                     .message = fmt::format("The stream ends or changes before {} has all of the "
                                            "frame's lines, so the frame is never finished.",
                                            chain_.dmaName())};
    }

    void finish() override
    {
        if (options_.stream)
            options_.stream->finish();
    }

private:
    Endpoint head() const { return chain_.hops.front(); }
    /// The first hop whose output is a stream.
    Endpoint firstStreamer() const { return chain_.bridge().value_or(head()); }
    const CableSignal& signal() const
    {
        const auto stated = std::ranges::find_if(chain_.hops, [this](Endpoint hop) {
            return chain_.design.channelAt(hop).signal.kind != CableSignal::Kind::FollowsCaps;
        });
        return chain_.design.channelAt(stated != chain_.hops.end() ? *stated : head()).signal;
    }
    const BusFormat& firstBus() const
    {
        const Connection* input = chain_.design.into(head());
        return input != nullptr ? input->bus : chain_.busAt(head());
    }
    WriteProgress progress() const { return fabric_.model(chain_.dma()).progress(); }

    /// `inject` damages the first stream that there is.
    StreamSink& injectedInto(StreamSink& sink, const BusFormat& bus)
    {
        if (options_.injections.empty())
            return sink;
        surroundings_.framePeriod = timeOfFrame(1, {kVirtualRate, 1});
        return injector_.emplace(fabric_.scheduler(), sink, options_.injections,
                                 StreamDescription{bus.settings()}, services_.reporter);
    }

    void build()
    {
        cable_.reset();
        injector_.reset();
        fabric_.build(chain_.design, chain_.withHelpers(), latch_,
                      [this](const Connection& connection, StreamSink& to) -> StreamSink& {
                          if (stream_ != nullptr || connection.from != firstStreamer())
                              return to;
                          StreamSink& first = injectedInto(to, connection.bus);
                          if (connection.bus.runOnWidth == 0)
                              return first;
                          // A cable has one pixel in each clock.
                          packer_.emplace(connection.bus.runOnWidth / 8, false).connect(0, first);
                          return *packer_;
                      });
        StreamSink& input = fabric_.input(head());
        if (stream_ != nullptr)
            feeder_.emplace(
                fabric_.scheduler(), *stream_, injectedInto(input, firstBus()),
                StallTimer(services_.waiter, options_.timeout, InputWatch::kLongestSlice).slice(),
                services_.reporter, [this] { fabric_.pushOut(); });
        else if (chain_.startsAtCable())
            cable_.emplace(fabric_.scheduler(), input);
    }

    void plugMode(const VideoTiming& timing)
    {
        if (clock_) {
            surroundings_.clockRatio =
                clock_->pixelRate() / static_cast<double>(timing.pixelClockHz);
            if (clock_->pixelRate() < pixelRateOf(timing))
                latch_.slowClock = clock_->blame(pixelRateOf(timing));
            fabric_.model(firstStreamer()).adapt(surroundings_);
        }
        cable_->plug(firstBus(), timing,
                     {.width = timing.width,
                      .colorimetry = defaultColorimetry(firstBus().family, timing.height)},
                     mosaicOf(chain_, {}));
    }

    /// Caps say nothing of blanking, so a clock counts only if no blanking could save it.
    void followCaps(const VideoFormat& video, std::string_view mosaic)
    {
        const bool starves = clock_ && clock_->isTooSlowFor(video);
        latch_.slowClock = starves ? clock_->blame(pixelRateOf(video)) : "";
        if (!cable_) {
            if (starves)
                services_.reporter.warn(latch_.slowClock + " On a board, frames would come late.");
            return;
        }
        const VideoTiming timing = plainTiming(video, firstBus().pixelsPerClock, kVirtualRate);
        const double activeShare = static_cast<double>(video.width) * video.height /
                                   static_cast<double>(timing.framePixels());
        surroundings_.clockRatio =
            starves ? activeShare * clock_->pixelRate() / pixelRateOf(video) : 1;
        cable_->plug(firstBus(), timing, videoOn(firstBus(), video), mosaic);
    }

    std::optional<Fault> missingSof() const
    {
        // Less than a frame, after one that had SOF, is only that one's surplus.
        const bool hadSof = !feeder_ || feeder_->framesPlayed() > 0;
        const uint64_t beats = progress().beatsWithoutSof;
        if (beats == 0 || (hadSof && beats < frameBeats_))
            return std::nullopt;
        return Fault{.kind = FaultKind::NoSof,
                     .observed = beats,
                     .message = fmt::format("{} reached the {} without SOF. Check that TUSER is "
                                            "connected, and high on the first pixel of each frame.",
                                            counted(beats, "beat"),
                                            chain_.design.instanceAt(chain_.dma()).type->title)};
    }

    Chain chain_;
    EmulatedFabric& fabric_;
    EmulatedInputOptions options_;
    ElementServices services_;
    std::optional<StreamClock> clock_;
    Traits traits_;
    StreamSource* stream_ = nullptr;
    std::optional<PacketLines> packets_;
    FaultLatch latch_;
    ModelSurroundings surroundings_;
    std::optional<InjectingModel> injector_;
    std::optional<RegroupModel> packer_;
    std::optional<BarsCable> cable_;
    std::optional<StreamFeeder> feeder_;

    Fraction rate_;
    std::optional<Fraction> sentRate_;
    uint64_t frameBeats_ = 0;
    Nanoseconds virtualSilence_{};
};

} // namespace

CaptureSide emulateCapture(Chain chain, EmulatedInputOptions options,
                           const ElementServices& services)
{
    announceStandIns(chain, services.reporter);
    auto fabric = std::make_unique<EmulatedFabric>(chain, &services.waiter, options.simulate);
    auto input = std::make_unique<EmulatedInput>(chain, *fabric, std::move(options), services);
    return {std::move(chain), std::move(fabric), std::move(input)};
}

} // namespace axv
