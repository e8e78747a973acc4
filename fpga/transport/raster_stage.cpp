#include "fpga/transport/raster_stage.h"

#include <utility>

#include "fpga/base/error.h"
#include "fpga/stream/intel/beat_padding.h"

namespace axv {

BusFormat RasterStage::Plan::inputBus() const
{
    // A full raster's line need not be whole beats, so its encoder does the grouping.
    return bus.protocol == Protocol::IntelRaster ? intel::onePixelWide(bus) : bus;
}

void RasterStage::prepare(const Plan& plan)
{
    if (plan.bus.runOnWidth != 0)
        throw Error(ErrorKind::Settings,
                    "A raster is sent with whole pixels in each clock, but {} bits (tdata-width) "
                    "are no whole number of {}-bit pixels. Leave tdata-width out.",
                    plan.bus.runOnWidth, plan.bus.pixelBits());
    const Blanking& blanking = plan.timing.horizontal;
    if (plan.bus.hasTriples() && (blanking.front | blanking.sync | blanking.back) % 2 != 0)
        throw Error(ErrorKind::Format,
                    "A full raster of 4:2:0 has one control symbol for two pixels, so the front "
                    "porch ({}), sync ({}) and back porch ({}) must be even. Use 4:2:2.",
                    blanking.front, blanking.sync, blanking.back);
    const VideoTiming clocks = inClocks(plan.timing, plan.inputBus().beatPixels());
    nextEncoder_ =
        plan.bus.protocol == Protocol::IntelRaster
            ? std::make_unique<intel::RasterEncoder>(plan.bus, clocks, plan.mode, *output_)
            : nullptr;
    next_ = plan;
}

StreamDescription RasterStage::describe(const VideoFormat& video) const
{
    const BusFormat bus = next_->inputBus();
    StreamDescription description = StreamDescription::of(bus, video);
    description.bus.pixelsPerClock = bus.beatPixels();
    return description;
}

Flow RasterStage::put(const StreamEvent& event)
{
    if (const auto* describe = std::get_if<Describe>(&event))
        return takeDescription(*describe);
    if (!sender_)
        return output_->put(event);
    if (broken_ && std::holds_alternative<Gap>(event))
        return breakOff();

    if (std::holds_alternative<FrameStart>(event) || std::holds_alternative<Silence>(event))
        ++fields_;
    const Flow flow = sender_->put(event);
    broken_ |= flow != Flow::Ok;
    return flow;
}

Flow RasterStage::takeDescription(const Describe& describe)
{
    if (next_) {
        if (const Flow flow = encoder_ ? encoder_->finish() : Flow::Ok; flow != Flow::Ok)
            return flow;
        plan_ = std::exchange(next_, std::nullopt);
        encoder_ = std::move(nextEncoder_);
    }
    description_ = describe;
    startSender();
    return sender_->put(describe);
}

/// Leaves the raster that was interrupted unfinished, so that a receiver drops it.
Flow RasterStage::breakOff()
{
    startSender();
    Flow flow = encoder_ ? encoder_->put(Gap{}) : output_->put(Gap{});
    if (flow == Flow::Ok)
        flow = sender_->put(*description_);
    broken_ = flow != Flow::Ok;
    return flow;
}

void RasterStage::startSender()
{
    sender_.emplace(plan_->timing, plan_->signals, encoder_ ? *encoder_ : *output_, reporter_,
                    fields_);
}

} // namespace axv
