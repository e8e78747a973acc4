#include "fpga/backend/emulation/host_output.h"

namespace axv {

HostOutput::HostOutput(const OutletOptions& options, const std::optional<RasterSettings>& raster,
                       const ElementServices& services)
    : settings_(raster), outlet_(options, services, [&](StreamSink& output) -> StreamSink& {
          if (!raster)
              return output;
          stage_.emplace(services.reporter).connect(output);
          return *stage_;
      })
{
}

BusFormat HostOutput::describe(const BusFormat& bus, const VideoFormat& video,
                               const std::optional<RasterPlan>& raster)
{
    if (!stage_) {
        outlet_.describe(StreamDescription::of(bus, video));
        return bus;
    }
    const VideoTiming& timing = raster.value().timing;
    const RasterStage::Plan plan{bus, timing, raster->signals, settings_->timing};
    stage_->prepare(plan);
    outlet_.describe(stage_->describe(video));
    outlet_.setSlack(timing.duration(timing.framePixels() / timing.fields() +
                                     uint64_t{settings_->fifoDepth} * bus.beatPixels()));
    return plan.inputBus();
}

} // namespace axv
