#include "fpga/cores/kit/core.h"

#include <algorithm>

#include "fpga/cores/kit/ug934/vivado_bus.h"
#include "fpga/cores/video_out/video_out.h"

namespace axv::video_out {

namespace {

constexpr std::array kChannels{ChannelSpec{
    .input = Port::Stream, .output = Port::Clocked, .takesTiming = true, .takesClock = true}};

constexpr uint64_t kFastestPixelClockHz = 10'000'000'000;

class WiredModel : public CoreModel {
public:
    explicit WiredModel(const ModelContext& context)
        : model_({.pixelsPerClock = context.wiring[0].input.pixelsPerClock}, output_,
                 context.reporter)
    {
        if (context.timing != nullptr)
            context.timing->drive(model_.timingInput(), [this] { return model_.wantsTiming(); });
    }

    StreamSink* input(unsigned /*channel*/) override { return &model_; }
    void connect(unsigned /*channel*/, StreamSink& output) override { output_.connect(output); }

private:
    StreamRelay output_;
    VideoOut model_;
};

class VideoOutCore : public Core {
public:
    explicit VideoOutCore(uint64_t clockHz) : clockHz_(clockHz) {}

    void limitDisplay(DisplayLimits& limits) const override { limits.fixedClockHz = clockHz_; }

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        if (clockHz_ != 0 && wiring[0].display.nearestClockHz)
            table.refuse("pixel-clock-hz",
                         "A clock generator feeds this core, and sets its clock.");
    }

    void review(std::string_view name, unsigned /*channel*/, const Wiring& wiring,
                DesignReview& review) const override
    {
        const DisplayLimits& limits = wiring[0].display;
        if (clockHz_ == 0)
            return;
        // A clock that suits no standard mode is no mistake by itself: panels have their own.
        const std::vector<Mode> meant =
            limits.raster ? modesMatching(inPixels(*limits.raster, limits.pixelsPerClock))
                          : limits.modes();
        const auto nearest = std::ranges::min_element(
            meant, {}, [&limits](const Mode& mode) { return limits.clockErrorOf(mode.timing); });
        if (nearest != meant.end() &&
            limits.clockErrorOf(nearest->timing) > DisplayLimits::kUsualClockError)
            review.findings.push_back({"pixel-clock", DesignFinding::Severity::Warning,
                                       std::string(name),
                                       fmt::format("Mode {}. Displays need only take 0.5%.",
                                                   limits.describeClockOf(*nearest))});
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<WiredModel>(context);
    }

private:
    uint64_t clockHz_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    table.checkVersion(3, 4);
    uint64_t clockHz = 0;
    table.read("pixel-clock-hz", clockHz, 1, kFastestPixelClockHz);
    return std::make_shared<VideoOutCore>(clockHz);
}

constexpr std::array<std::string_view, 1> kVivadoNames{"v_axi4s_vid_out"};

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    table.set("version", module.version);
    ug934::setBusFromVivado(module, "C_S_AXIS_", table);
    return true;
}

} // namespace

extern constinit const CoreType kType{.kind = "video-out",
                                      .title = "Video Out",
                                      .channels = kChannels,
                                      .read = readCore,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::video_out
