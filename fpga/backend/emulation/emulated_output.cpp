#include "fpga/backend/emulation/emulated_output.h"

#include <cmath>

#include "fpga/backend/emulation/emulated_fabric.h"
#include "fpga/backend/emulation/packet_lines.h"
#include "fpga/backend/emulation/surroundings.h"
#include "fpga/backend/emulation/whole_pixels.h"
#include "fpga/base/recycling_queue.h"
#include "fpga/design/stream_clock.h"

namespace axv {

namespace {

/// In virtual time, which stands still while a file, pipe or link keeps the model waiting.
constexpr Nanoseconds kLongestFrame = std::chrono::hours(1);

class EmulatedOutput : public ChainOutput, private StreamSink {
public:
    EmulatedOutput(const Chain& chain, EmulatedFabric& fabric, std::unique_ptr<HostOutput> host,
                   Reporter& reporter)
        : fabric_(fabric), host_(std::move(host)), reporter_(reporter),
          clock_(StreamClock::of(chain)), wire_(fabric.scheduler())
    {
        wire_.connectHost(outlet().sink());
        build(chain);
    }

    bool carriesPresentation() const override { return true; }
    void prepare(const Chain& chain, const StageVideo& video) override
    {
        build(chain);
        adaptModels(chain.bridge() ? chain.without(*chain.bridge()) : chain, fabric_, video,
                    {.frame = frameOf(video.format), .firstFrame = video.firstFrame});
    }

    void describe(const BusFormat& bus, const VideoFormat& video,
                  const std::optional<RasterPlan>& raster) override
    {
        // A DMA on its own goes on at another size without being prepared again.
        if (!hasCoresAfterDma_)
            fabric_.model(dma_).adapt({.frame = frameOf(video)});
        pixels_.expect(bus, video.width);
        BusFormat onWire = bus;
        std::optional<RasterPlan> programmed;
        if (raster) {
            programmed =
                fabric_.model(*generator_).timing()->programmed(*raster, bus.pixelsPerClock);
            judgeClock(programmed->timing, raster->timing);
        }
        if (host_->hasRaster())
            onWire.protocol = Protocol::Clocked;
        host_->describe(onWire, video, programmed);
        starvedRow_ = raster && clock_ ? clock_->firstStarvedRow(raster->timing) : std::nullopt;
        if (starvedRow_)
            starvation_ = "The raster finds no pixels from this line on. " +
                          clock_->blame(pixelRateOf(raster->timing));
    }

    Flow begin(const FrameStart& start) override
    {
        row_ = 0;
        if (starvedRow_)
            reporter_.fault({.kind = FaultKind::Underflow,
                             .frame = fields_,
                             .line = *starvedRow_,
                             .message = starvation_});
        ++fields_;
        if (!fabric_.hasSimulatedCores())
            return outlet().begin(start);
        // The user's RTL may still have the end of the last frame.
        starts_.push() = start;
        return Flow::Ok;
    }

    Flow finishFrame(Flow flow) override { return outlet().finishFrame(flow); }

    WaitResult finish(DmaReader& reader) override
    {
        WaitResult wait = reader.finish(std::chrono::seconds(1));
        // Where no model has any work left, time would change nothing.
        if (wait == WaitResult::Expired && fabric_.scheduler().nextWork())
            wait = reader.finish(kLongestFrame);
        // The cores after the DMA may still have the end of the frame.
        return wait == WaitResult::Done && hasCoresAfterDma_ ? fabric_.scheduler().sleep({}) : wait;
    }

    void passOn(const StreamEvent& notice) override { outlet().passOn(notice); }
    Flow drain() override
    {
        if (fabric_.hasSimulatedCores()) {
            fabric_.pushOut();
            if (const Flow flow = toFlow(fabric_.scheduler().sleep({})); flow == Flow::Interrupted)
                return flow;
        }
        return outlet().end();
    }
    void flush() override { outlet().markGap(); }

private:
    StreamOutputs& outlet() { return host_->outlet(); }
    FrameExtent frameOf(const VideoFormat& video) const
    {
        return extentOnWire(dmaBus_, video.width, video.fieldHeight());
    }

    /// A display would not follow a raster whose clock is not that of its mode.
    void judgeClock(const VideoTiming& running, const VideoTiming& wanted)
    {
        if (running.pixelClockHz == 0)
            throw Error(ErrorKind::Device, "The pixel clock's generator is not locked.");
        if (std::abs(running.frameRate() / wanted.frameRate() - 1) >
            DisplayLimits::kUsualClockError)
            reporter_.fault(
                {.kind = FaultKind::Raster,
                 .message = fmt::format("A pixel clock of {:.3f} MHz runs the raster at {:.1f} Hz, "
                                        "and its mode is at {:.1f} Hz.",
                                        static_cast<double>(running.pixelClockHz) / 1e6,
                                        running.frameRate(), wanted.frameRate())});
    }

    void build(const Chain& chain)
    {
        starts_ = {};
        isBegun_ = false;
        dma_ = chain.dma();
        dmaBus_ = chain.dmaBus();
        std::vector<Endpoint> channels = chain.withHelpers();
        const auto bridge = chain.bridge();
        if (bridge) {
            std::erase(channels, *bridge);
            generator_ = chain.helperOf(*bridge);
        }
        Chain streaming = bridge ? chain.without(*bridge) : chain;
        // The bridge's helpers take their buses from it.
        if (bridge)
            streaming.design.connections.push_back(
                {Port::Stream, std::nullopt, *bridge, chain.busAt(*bridge)});
        fabric_.build(streaming.design, channels, reporter_);
        const Endpoint last = streaming.hops.back();
        fabric_.model(last).connect(last.channel, pixels_);
        hasCoresAfterDma_ = streaming.hops.size() > 1;
    }

    Flow put(const StreamEvent& event) override
    {
        const auto* run = std::get_if<Run>(&event);
        if (run != nullptr && run->startsFrame() && !starts_.empty() && !isBegun_) {
            if (const Flow flow = outlet().begin(starts_.front()); flow != Flow::Ok) {
                fabric_.scheduler().suspend(flow);
                return Flow::TimedOut;
            }
            starts_.pop();
            isBegun_ = true;
        }
        isBegun_ = isBegun_ && !std::holds_alternative<FrameEnd>(event);
        if (run == nullptr || !starvedRow_ || !host_->hasRaster())
            return wire_.put(event) ? Flow::Ok : Flow::TimedOut;

        Run shown = *run;
        if (row_ >= *starvedRow_) {
            zeros_.resize(run->data.size());
            shown.data = zeros_;
        }
        if (!wire_.put(shown))
            return Flow::TimedOut;
        row_ += run->last ? 1 : 0;
        return Flow::Ok;
    }

    EmulatedFabric& fabric_;
    std::unique_ptr<HostOutput> host_;
    Reporter& reporter_;
    std::optional<StreamClock> clock_;
    StreamOutput wire_;
    WholePixels pixels_{*this};
    Endpoint dma_;
    BusFormat dmaBus_;
    std::optional<Endpoint> generator_;
    bool hasCoresAfterDma_ = false;
    RecyclingQueue<FrameStart> starts_; // Of frames that have yet to come out of the user's RTL.
    bool isBegun_ = false;

    std::optional<unsigned> starvedRow_;
    std::string starvation_;
    std::vector<uint8_t> zeros_;
    uint64_t fields_ = 0;
    unsigned row_ = 0;
};

} // namespace

OutputSide emulateOutput(Chain chain, std::unique_ptr<HostOutput> output, Reporter& reporter,
                         MakeSimulatedCore simulate)
{
    announceStandIns(chain, reporter);
    // Only the output's own waits are interrupted, so that a file gets whole frames.
    auto fabric = std::make_unique<EmulatedFabric>(chain, nullptr, std::move(simulate));
    auto end = std::make_unique<EmulatedOutput>(chain, *fabric, std::move(output), reporter);
    return {std::move(chain), std::move(fabric), std::move(end)};
}

} // namespace axv
