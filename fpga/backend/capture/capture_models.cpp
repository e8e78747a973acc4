#include "fpga/backend/capture/capture_models.h"

#include <utility>

#include "fpga/backend/capture/input_watch.h"
#include "fpga/backend/capture/plain_timing.h"
#include "fpga/base/error.h"
#include "fpga/cores/vtc/registers.h"

namespace axv {

namespace {

/// Timestamps come from the count of frames, so in virtual time any rate will do that leaves the
/// drivers time to poll.
constexpr unsigned kVirtualRate = 50;

} // namespace

CaptureModels::CaptureModels(const CaptureRoute& route, std::unique_ptr<StreamInput> stream,
                             const Settings& settings, Host host)
    : route_(route), input_(std::move(stream)), injections_(parseInjections(settings.inject)),
      timeout_(settings.timeout()), reporter_(host.reporter), simulation_(&host.waiter),
      memory_(route.vdma.config.addressWidth)
{
    // The board has no model of whatever would pulse it.
    if (route_.vdma.config.write.frameSync == FrameSyncSource::External)
        route_.vdma.config.write.frameSync = FrameSyncSource::Tuser;
    if (input_)
        stream_ = &input_->open({.tdataWidth = route_.vdma.write.bus.tdataWidth,
                                 .tdataWidthIsFixed = true,
                                 .pixelsPerClock = route_.vdma.write.bus.pixelsPerClock});
    build();
    if (route_.videoIn && route_.videoIn->signal == BoardVideoIn::Signal::Mode) {
        const VideoTiming& timing = route_.videoIn->mode.timing;
        plug(timing,
             {.width = timing.width,
              .colorimetry = defaultColorimetry(route_.videoIn->bus.family, timing.height)});
    }
}

void CaptureModels::build()
{
    Cores& cores = cores_.emplace(simulation_, memory_, route_.vdma.config);
    StreamSink* next = &cores.vdma.writeChannel();
    const auto inject = [&] {
        if (!injections_.empty())
            next = &cores.injector.emplace(simulation_, *next, injections_,
                                           StreamDescription{route_.vdma.write.bus.settings()},
                                           reporter_);
    };

    if (route_.tpg) {
        if (!route_.tpg->config.hasInput)
            inject();
        TpgModel& tpg = cores.tpg.emplace(simulation_, route_.tpg->config);
        tpg.output().connect(*next);
        if (cores.injector)
            tpg.setFramePeriod(timeOfFrame(1, {kVirtualRate, 1}));
        next = &tpg.input();
    }
    if (route_.tpgTiming)
        cores.tpgTiming.emplace(simulation_);
    if (kind() != Kind::Generated)
        inject();

    if (route_.detector)
        cores.detector.emplace(simulation_);
    if (route_.videoIn) {
        cores.videoIn.emplace(route_.videoIn->settings, *next, overflow_,
                              cores.detector ? &cores.detector->detector() : nullptr);
        cores.cable.emplace(simulation_).output().connect(*cores.videoIn);
    }
    if (stream_ != nullptr)
        cores.feeder.emplace(simulation_, *stream_, *next, InputWatch::sliceOf(timeout_),
                             reporter_);
}

void CaptureModels::plug(const VideoTiming& timing, const VideoFormat& video)
{
    const BoardVideoIn& core = *route_.videoIn;
    if (core.streamClockHz != 0 && core.signal == BoardVideoIn::Signal::Mode) {
        VideoInSettings settings = core.settings;
        settings.clockRatio = static_cast<double>(core.streamClockHz) * core.bus.pixelsPerClock /
                              static_cast<double>(timing.pixelClockHz);
        cores_->videoIn->setSettings(settings);
    }

    // Every line of bars is alike, but for 4:2:0's lines without chroma.
    const FrameView bars = cores_->bars.emplace(core.bus.layout(), video.width, 2).view();
    const std::string_view mosaic =
        video.pixels != nullptr && video.pixels->bayer ? video.pixels->name : "";
    PatternGenerator(*bars.layout, bars.width, bars.height, video.colorimetry, mosaic)
        .draw({}, 0, bars);
    const size_t lineBytes = bars.layout->rowBytes(0, bars.width);
    cores_->cable->plug({core.bus.settings()}, timing,
                        [bars, lineBytes](uint64_t, unsigned, unsigned row) {
                            return std::span<const uint8_t>(bars.row(0, row % 2), lineBytes);
                        });
}

TpgDriver::ResetLine CaptureModels::tpgResetLine()
{
    return [this](bool held) { cores_->tpg->holdInReset(held); };
}

EmulatedInput::Kind CaptureModels::kind() const
{
    if (input_)
        return input_->isLive() ? Kind::Link : Kind::File;
    if (!route_.videoIn)
        return Kind::Generated;
    return route_.videoIn->signal == BoardVideoIn::Signal::FollowsCaps ? Kind::Signal : Kind::Mode;
}

Wait CaptureModels::describe(VideoHints& hints)
{
    if (route_.videoIn && route_.videoIn->signal == BoardVideoIn::Signal::Mode)
        hints.rate = route_.videoIn->mode.rate;
    if (!cores_->feeder)
        return Wait::Done;

    StreamDescription description;
    if (const Wait wait = cores_->feeder->describe(description); wait != Wait::Done)
        return wait;
    const BusFormat& bus = route_.vdma.write.bus;
    if (const auto key = firstConflict(description.bus, bus.settings()); !key.empty())
        throw Error(ErrorKind::Format,
                    "The stream's {} is not that of {}. The stream has {}, and the board {}.", key,
                    route_.vdma.name, toString(StreamDescription{description.bus}),
                    toString(StreamDescription{bus.settings()}));
    hints = description.video;
    return Wait::Done;
}

void CaptureModels::prepare(const CaptureRoute& route, const VideoFormat& format,
                            uint64_t firstFrame)
{
    frameBeats_ = uint64_t{route.vdma.write.bus.beatsPerLine(format.width)} * format.fieldHeight();
    if (kind() == Kind::Signal) {
        route_.vdma.write.bus = route_.videoIn->bus = route.vdma.write.bus;
        route_.vdma.config.write.streamWidth = route.vdma.config.write.streamWidth;
    }
    if (kind() == Kind::Signal || kind() == Kind::Generated)
        build();
    if (kind() == Kind::Signal) {
        const VideoTiming timing =
            plainTiming(format, route_.videoIn->bus.pixelsPerClock, kVirtualRate);
        // A timing that the detector cannot count would never lock.
        if (route_.detector)
            vtc::checkFitsCore(timing, route_.videoIn->bus.pixelsPerClock);
        plug(timing, format);
    }
    if (cores_->tpg) {
        cores_->tpg->setColorimetry(format.colorimetry);
        cores_->tpg->startCountAt(firstFrame);
    }
    if (cores_->feeder)
        cores_->feeder->restartCount();
}

FrameStart CaptureModels::startOf(uint64_t frame)
{
    return cores_->feeder ? cores_->feeder->startOf(frame) : FrameStart{};
}

std::optional<Fault> CaptureModels::explainSilence() const
{
    // Less than a frame, after one that had SOF, is only that one's surplus.
    const bool hadSof = !cores_->feeder || cores_->feeder->framesPlayed() > 0;
    if (const uint64_t beats = cores_->vdma.writeChannel().beatsWithoutSof();
        beats > 0 && (!hadSof || beats >= frameBeats_))
        return Fault{.kind = FaultKind::NoSof,
                     .observed = beats,
                     .message = fmt::format("{} reached the VDMA without SOF. Check that TUSER is "
                                            "connected, and high on the first pixel of each frame.",
                                            counted(beats, "beat"))};
    if (overflow_.held)
        return overflow_.held;
    if (stream_ != nullptr)
        return Fault{.kind = FaultKind::NoData, .message = stream_->whySilent()};
    return std::nullopt;
}

void CaptureModels::finish()
{
    if (input_)
        input_->finish();
}

} // namespace axv
