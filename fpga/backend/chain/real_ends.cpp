#include "fpga/backend/chain/real_ends.h"

#include <algorithm>

#include "fpga/backend/stall_timer.h"
#include "fpga/design/stream_clock.h"

namespace axv {

namespace {

class RealInput : public ChainInput {
public:
    RealInput(const Chain& chain, const CoreClock& clock, bool waits, Host host)
        : traits_{.waits = waits || chain.generates(),
                  .keepsRealTime = true,
                  .runsAlready = chain.startsAtCable(),
                  .isMeasured = true},
          generates_(chain.generates()), clock_(clock), host_(std::move(host))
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
        if (const auto now = host_.runningTime()) {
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
    Host host_;
    std::optional<Nanoseconds> lastTime_;
};

class RealOutput : public ChainOutput {
public:
    RealOutput(const Chain& chain, Timeout timeout, Host host)
        : isRaster_(chain.endsAtCable()), clock_(StreamClock::of(chain)), timeout_(timeout),
          host_(std::move(host))
    {
    }

    bool needsRepeats() const override { return isRaster_; }

    void describe(const BusFormat& /*bus*/, const VideoFormat& /*video*/,
                  const std::optional<RasterPlan>& raster) override
    {
        // No register will show it.
        if (raster && clock_ && clock_->firstStarvedRow(raster->timing))
            host_.reporter.warn(clock_->blame(pixelRateOf(raster->timing)));
    }

    Wait finish(DmaReader& reader) override
    {
        for (StallTimer stall(host_.waiter, timeout_, std::chrono::milliseconds(20));
             !stall.hasExpired(); stall.slicePassed()) {
            if (const Wait wait = reader.finish(stall.slice()); wait != Wait::Expired)
                return wait;
        }
        return Wait::Expired;
    }

private:
    bool isRaster_;
    std::optional<StreamClock> clock_;
    Timeout timeout_;
    Host host_;
};

} // namespace

CaptureSide captureOnWires(Chain chain, std::unique_ptr<Fabric> fabric, bool inputWaits, Host host)
{
    auto input = std::make_unique<RealInput>(chain, fabric->claim(chain.dma()).access.clock,
                                             inputWaits, std::move(host));
    return {std::move(chain), std::move(fabric), std::move(input)};
}

OutputSide outputOnWires(Chain chain, std::unique_ptr<Fabric> fabric, Timeout timeout, Host host)
{
    auto output = std::make_unique<RealOutput>(chain, timeout, std::move(host));
    return {std::move(chain), std::move(fabric), std::move(output)};
}

} // namespace axv
