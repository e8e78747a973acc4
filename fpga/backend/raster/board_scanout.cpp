#include "fpga/backend/raster/board_scanout.h"

#include "fpga/cores/vtc/driver.h"
#include "fpga/cores/vtc/model.h"

namespace axv {

namespace {

RasterStage::Plan programmed(const RasterStage::Plan& plan)
{
    Simulation simulation;
    VtcModel vtc(simulation);
    VtcDriver(vtc.access(), plan.bus.pixelsPerClock)
        .startGenerator(plan.timing, {plan.bus.format, plan.bus.componentWidth}, plan.signals);
    const vtc::TimingWords words = vtc.generator().selectedWords();

    // No register holds the clock, the line on which a recording starts, or which pins are wired.
    VideoTiming timing = inPixels(vtc::timingOf(words).value(), plan.bus.pixelsPerClock);
    timing.pixelClockHz = plan.timing.pixelClockHz;
    timing.vsyncLine = plan.timing.vsyncLine;
    RasterSignals signals = vtc::signalsOf(words);
    signals.driven = plan.signals.driven;
    return {plan.bus, timing, signals, plan.mode};
}

/// The stream is the raster's clock, so there is no frame sync to wait for.
VdmaConfig freeRunning(VdmaConfig config)
{
    config.read.frameSync = FrameSyncSource::None;
    return config;
}

} // namespace

BoardScanout::BoardScanout(const VdmaConfig& vdma, const RasterStage::Plan& wanted,
                           const VideoFormat& video, StreamSink& videoOut, const Host& host)
    : plan_(programmed(wanted)), memory_(vdma.addressWidth),
      vdma_(simulation_, memory_, freeRunning(vdma)),
      reader_(vdma_.access(VdmaDirection::Read), freeRunning(vdma), host.reporter),
      stager_(plan_.bus, video, reader_, memory_, host)
{
    vdma_.readChannel().output().connectHost(videoOut);
}

Flow BoardScanout::send(const ConstFrameView& field)
{
    // The channel may be reading the caller's buffer in place, so it halts on any failure.
    try {
        reader_.send(stager_.stage(field));
        // Virtual time stands still while a file or link waits, and those have their own timeout.
        const Flow flow = toFlow(reader_.finish(std::chrono::hours(1)));
        if (flow != Flow::Ok)
            reader_.stop();
        return flow;
    } catch (...) {
        reader_.stop();
        throw;
    }
}

} // namespace axv
