#include "fpga/backend/raster/emulated_raster.h"

#include "fpga/backend/fields.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

/// Throws on a setting that the emulation cannot honour, before any file is emptied.
BusSettings rasterBusOf(const Settings& settings)
{
    BusSettings bus = settings.bus.orElse({.protocol = Protocol::IntelRaster});
    if (bus.protocol != Protocol::IntelRaster && bus.protocol != Protocol::Clocked)
        throw Error(ErrorKind::Settings,
                    "protocol={} has no blanking, so it cannot carry a raster. Use intel-raster "
                    "or clocked, or send it with vdmasink.",
                    nameIn(kProtocolNames, bus.protocol));
    if (!settings.raster.connector.empty())
        throw Error(ErrorKind::Settings,
                    "connector names an output of a DRM device, and the emulation has none. Set "
                    "device, or backend=kms.");
    if (settings.raster.tready && settings.raster.fifoDepth != 0)
        throw Error(
            ErrorKind::Settings,
            "fifo-depth needs tready=false: with TREADY the raster waits for its receiver.");
    return bus;
}

} // namespace

EmulatedRaster::EmulatedRaster(const Settings& settings, Host host)
    : bus_(rasterBusOf(settings)), settings_(settings.raster), modes_(settings.raster), host_(host),
      stage_(host.reporter), outlet_(settings, host, [this](StreamSink& output) -> StreamSink& {
          stage_.connect(output);
          return stage_;
      })
{
}

void EmulatedRaster::configure(const VideoFormat& format)
{
    const Mode mode = modes_.choose(format);
    const RasterStage::Plan plan{BusFormat::resolve(bus_, format.pixels->layout), mode.timing,
                                 modes_.signals(), settings_.timing};
    plan.bus.checkCarries(format);
    stage_.prepare(plan);
    lines_.emplace(plan.inputBus(), format);

    shown_ = format;
    if (refresher_)
        refresher_->flush();
    refresher_.reset();
    if (!mode.runsAt(format.rate)) {
        shown_.rate = mode.rate;
        shown_.scan = format.interlaced() ? Scan::Interleaved : Scan::Progressive;
        refresher_.emplace(format, mode.rate, host_, [this](const auto& frame, const auto& info) {
            return send(frame, info);
        });
    }
    outlet_.describe(stage_.describe(shown_));
    outlet_.setSlack(mode.timing.duration(mode.timing.framePixels() / mode.timing.fields() +
                                          uint64_t{settings_.fifoDepth} * plan.bus.beatPixels()));
    if (!modes_.named())
        host_.reporter.announce(
            fmt::format("The mode is {}: {}.", mode.name, toString(mode.timing)));
}

Flow EmulatedRaster::write(const ConstFrameView& frame, const FrameInfo& info)
{
    return refresher_ ? refresher_->write(frame, info) : send(frame, info);
}

Flow EmulatedRaster::send(const ConstFrameView& frame, const FrameInfo& info)
{
    return forEachField(shown_, frame, info, [this](const auto& field, const auto& start) {
        const Flow flow = outlet_.begin(start);
        return outlet_.settle(flow == Flow::Ok ? lines_->send(field, outlet_.sink()) : flow);
    });
}

Flow EmulatedRaster::drain()
{
    const Flow flow = refresher_ ? refresher_->drain() : Flow::Ok;
    return flow == Flow::Ok ? outlet_.end() : flow;
}

void EmulatedRaster::flush()
{
    if (refresher_)
        refresher_->flush();
    outlet_.markGap();
}

} // namespace axv
