#include "fpga/backend/vdma_sender.h"

#include "fpga/backend/fields.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

/// In virtual time, which stands still while a file, pipe or link keeps the model waiting.
constexpr Nanoseconds kLongestFrame = std::chrono::hours(1);

VdmaConfig readChannelFor(const BusFormat& bus, unsigned stores)
{
    return {
        .stores = stores,
        .read = {.streamWidth = static_cast<unsigned>(bus.beatBytes()) * 8, .realignment = true},
        .write = {.present = false}};
}

bool fitsRegisters(const VdmaGeometry& geometry)
{
    return geometry.lineBytes <= vdma::kLineBytes.max() && geometry.lines <= vdma::kLines.max();
}

} // namespace

const BusSettings& withoutBlanking(const BusSettings& bus)
{
    if (bus.protocol == Protocol::IntelRaster || bus.protocol == Protocol::Clocked)
        throw Error(ErrorKind::Settings,
                    "protocol={} has blanking, which a VDMA does not send. Use fullrastersink.",
                    nameIn(kProtocolNames, bus.protocol));
    return bus;
}

VdmaSender::Core::Core(const VdmaConfig& config, StreamSink& output, Host host)
    : model(simulation, memory, config),
      reader(model.access(VdmaDirection::Read), config, host.reporter)
{
    model.readChannel().output().connectHost(output);
}

VdmaSender::VdmaSender(const Settings& settings, Host host, std::optional<VdmaConfig> synthesised)
    : settings_(withoutBlanking(settings.bus)), stores_(settings.frameBuffer.stores),
      synthesised_(synthesised), host_(host), outlet_(outletOptionsOf(settings), host)
{
    // No model here would pulse the frame sync.
    if (synthesised_)
        synthesised_->read.frameSync = FrameSyncSource::None;
}

bool VdmaSender::accepts(const PixelFormat& pixels) const
{
    return canCarry(settings_, pixels);
}

void VdmaSender::configure(const VideoFormat& format)
{
    const BusFormat bus = BusFormat::resolve(settings_, format.pixels->layout);
    bus.checkCarries(format);

    stager_.reset();
    core_.reset();
    direct_.reset();
    // The limits of Xilinx's core do not bind an Intel stream.
    if (isIntel(bus.protocol) && !fitsRegisters(storeGeometry(bus, format))) {
        direct_.emplace(bus, format);
    } else {
        core_.emplace(synthesised_.value_or(readChannelFor(bus, stores_)), outlet_.sink(), host_);
        stager_.emplace(bus, format, core_->reader, FieldStager::OnDemand{core_->memory}, host_);
    }
    format_ = format;
    outlet_.describe(StreamDescription::of(bus, format));
}

Flow VdmaSender::write(const ConstFrameView& frame, const FrameInfo& info)
{
    return forEachField(format_, frame, info, [this](const auto& field, const auto& start) {
        if (direct_) {
            const Flow flow = outlet_.begin(start);
            return outlet_.settle(flow == Flow::Ok ? direct_->send(field, outlet_.sink()) : flow);
        }
        try {
            const Flow flow = send(field, start);
            if (flow != Flow::Ok)
                core_->reader.stop();
            return outlet_.settle(flow);
        } catch (...) {
            // The core may be reading the caller's buffer in place.
            core_->reader.stop();
            throw;
        }
    });
}

Flow VdmaSender::send(const ConstFrameView& field, const FrameStart& start)
{
    VdmaFrame staged = stager_->stage(field);
    if (const Flow flow = outlet_.begin(start); flow != Flow::Ok)
        return flow;
    core_->reader.send(std::move(staged));
    return toFlow(core_->reader.finish(kLongestFrame));
}

} // namespace axv
