#pragma once

#include "fpga/cores/kit/core.h"
#include "fpga/cores/vdma/read_driver.h"
#include "fpga/cores/vdma/write_driver.h"

// The drivers of the two channels, as a chain sees them.

namespace axv::vdma {

inline VdmaGeometry geometryOf(const StoredPicture& picture, const BusFormat& bus)
{
    return {uint64_t{bus.beatsPerLine(picture.width)} * bus.beatBytes(), picture.strides[0],
            picture.height};
}

class WriteStage : public Stage {
public:
    WriteStage(const DriverContext& context, const VdmaConfig& config, const CapturePlan& plan)
        : driver_(context.core.access, config, context.memory,
                  {.geometry = geometryOf(plan.picture, context.wiring[context.channel].input),
                   .mode = plan.onDemand ? VdmaWriteDriver::Mode::OnDemand
                                         : VdmaWriteDriver::Mode::Live,
                   .buffers = plan.buffers,
                   .verticalFlip = plan.verticalFlip,
                   .pixelsPerBeat = context.wiring[context.channel].input.pixelsPerClock,
                   .frameRate = plan.frameRate})
    {
    }

    void start() override { driver_.start(); }
    void stop() override { driver_.stop(); }
    DmaWriter* writer() override { return &driver_; }

private:
    VdmaWriteDriver driver_;
};

class ReadStage : public Stage, private DmaReader {
public:
    ReadStage(const DriverContext& context, const VdmaConfig& config, uint64_t firstFrame)
        : bus_(context.wiring[context.channel].output), frameSync_(config.read.frameSync),
          driver_(context.core.access, config, context.reporter, firstFrame)
    {
    }

    void stop() override { driver_.stop(); }
    DmaReader* reader() override { return this; }

private:
    VdmaFrame translated(DmaFrame frame) const
    {
        return {std::move(frame.buffer), frame.picture.offsets[0], geometryOf(frame.picture, bus_)};
    }

    void check(const StoredPicture& picture) const override
    {
        driver_.check(geometryOf(picture, bus_));
    }
    bool canTake(const DmaFrame& frame) const override
    {
        return driver_.canTake(translated(frame));
    }
    void send(DmaFrame frame) override { driver_.send(translated(std::move(frame))); }
    void show(DmaFrame frame) override { driver_.show(translated(std::move(frame))); }
    WaitResult finish(Nanoseconds timeout) override { return driver_.finish(timeout); }
    void halt() override { driver_.stop(); }
    std::string otherBlockage() const override
    {
        return frameSync_ == FrameSyncSource::External ? "Or no pulse comes on the channel's fsync."
                                                       : "";
    }

    BusFormat bus_;
    FrameSyncSource frameSync_;
    VdmaReadDriver driver_;
};

} // namespace axv::vdma
