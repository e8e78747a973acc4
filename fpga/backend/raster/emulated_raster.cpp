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

EmulatedRaster::EmulatedRaster(const Settings& settings, Host host, std::optional<VdmaConfig> vdma)
    : bus_(rasterBusOf(settings)), settings_(settings.raster), modes_(settings.raster), vdma_(vdma),
      host_(host), stage_(host.reporter),
      outlet_(outletOptionsOf(settings), host, [this](StreamSink& output) -> StreamSink& {
          stage_.connect(output);
          return stage_;
      })
{
}

void EmulatedRaster::configure(const VideoFormat& format)
{
    // The bus first: where no format suits it, upstream has not been told the mode's size either.
    const BusFormat bus = BusFormat::resolve(bus_, format.pixels->layout);
    bus.checkDepth(*format.pixels);
    const Mode mode = modes_.choose(format);
    const RasterStage::Plan plan{bus, mode.timing, modes_.signals(), settings_.timing};
    bus.checkCarries(format);
    if (vdma_)
        scanout_ = std::make_unique<BoardScanout>(*vdma_, plan, format, outlet_.sink(), host_);
    else
        lines_.emplace(plan.inputBus(), format);
    stage_.prepare(scanout_ ? scanout_->plan() : plan);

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
                                          uint64_t{settings_.fifoDepth} * bus.beatPixels()));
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
        Flow flow = outlet_.begin(start);
        if (flow == Flow::Ok)
            flow = scanout_ ? scanout_->send(field) : lines_->send(field, outlet_.sink());
        return outlet_.settle(flow);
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
