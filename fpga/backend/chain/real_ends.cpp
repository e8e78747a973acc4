#include "fpga/backend/chain/real_ends.h"

#include <algorithm>

#include "fpga/design/stream_clock.h"
#include "fpga/frames/stall_timer.h"

namespace axv {

namespace {

class RealInput : public ChainInput {
public:
    RealInput(const Chain& chain, const CoreClock& clock, bool waits, ElementServices services)
        : traits_{.waits = waits || chain.generates(),
                  .keepsRealTime = true,
                  .runsAlready = chain.startsAtCable(),
                  .isMeasured = true},
          generates_(chain.generates()), clock_(clock), services_(std::move(services))
    {
    }

    const Traits& traits() const override { return traits_; }

    void stamp(const CapturedFrame& captured, FrameInfo& info) override
    {
        if (generates_)
            return;
        // The core goes on through a pause, so neither its count nor its clock keeps times in
        // order.
        info.time = lastTime_ ? *lastTime_ + *info.duration : Nanoseconds();
        if (const auto now = services_.runningTime()) {
            const Nanoseconds age = clock_.now() - captured.time;
            info.time =
                std::max(*now - age, lastTime_ ? *lastTime_ + Nanoseconds(1) : Nanoseconds());
        }
        lastTime_ = info.time;
    }

private:
    Traits traits_;
    bool generates_;
    const CoreClock& clock_;
    ElementServices services_;
    std::optional<Nanoseconds> lastTime_;
};

class RealOutput : public ChainOutput {
public:
    RealOutput(const Chain& chain, Timeout timeout, ElementServices services)
        : isRaster_(chain.endsAtCable()), clock_(StreamClock::of(chain)), timeout_(timeout),
          services_(std::move(services))
    {
    }

    bool needsRepeats() const override { return isRaster_; }

    void describe(const BusFormat& /*bus*/, const VideoFormat& /*video*/,
                  const std::optional<RasterPlan>& raster) override
    {
        // No register will show it.
        if (raster && clock_ && clock_->firstStarvedRow(raster->timing))
            services_.reporter.warn(clock_->blame(pixelRateOf(raster->timing)));
    }

    WaitResult finish(DmaReader& reader) override
    {
        for (StallTimer stall(services_.waiter, timeout_, std::chrono::milliseconds(20));
             !stall.hasExpired(); stall.slicePassed()) {
            if (const WaitResult wait = reader.finish(stall.slice()); wait != WaitResult::Expired)
                return wait;
        }
        return WaitResult::Expired;
    }

private:
    bool isRaster_;
    std::optional<StreamClock> clock_;
    Timeout timeout_;
    ElementServices services_;
};

} // namespace

CaptureSide captureOnWires(Chain chain, std::unique_ptr<Fabric> fabric, bool inputWaits,
                           ElementServices services)
{
    auto input = std::make_unique<RealInput>(chain, fabric->claim(chain.dma()).access.clock,
                                             inputWaits, std::move(services));
    return {std::move(chain), std::move(fabric), std::move(input)};
}

OutputSide outputOnWires(Chain chain, std::unique_ptr<Fabric> fabric, Timeout timeout,
                         ElementServices services)
{
    auto output = std::make_unique<RealOutput>(chain, timeout, std::move(services));
    return {std::move(chain), std::move(fabric), std::move(output)};
}

} // namespace axv
