#include "fpga/cores/video_in/core.h"

#include "fpga/cores/kit/ug934/vivado_bus.h"
#include "fpga/cores/video_in/video_in.h"

namespace axv::video_in {

namespace {

constexpr std::array kChannels{
    ChannelSpec{.input = Port::Clocked, .output = Port::Stream, .takesTiming = true}};

class WiredModel : public CoreModel {
public:
    WiredModel(const ModelContext& context, const VideoInSettings& settings)
        : settings_(settings),
          model_(settings, output_, context.reporter,
                 context.timing != nullptr ? &context.timing->detector() : nullptr)
    {
    }

    StreamSink* input(unsigned /*channel*/) override { return &model_; }
    void connect(unsigned /*channel*/, StreamSink& output) override { output_.connect(output); }
    void adapt(const ModelSurroundings& surroundings) override
    {
        if (std::exchange(settings_.clockRatio, surroundings.clockRatio) != surroundings.clockRatio)
            model_.setSettings(settings_);
    }

private:
    VideoInSettings settings_;
    StreamRelay output_;
    VideoIn model_;
};

class VideoInCore : public Core {
public:
    explicit VideoInCore(const VideoInSettings& settings) : settings_(settings) {}

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<WiredModel>(context, settings_);
    }

private:
    VideoInSettings settings_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    VideoInSettings settings;
    const auto read = [&](std::string_view key, auto& value) {
        table.read(key, value);
        table.blaming(key, [&] { settings.check(); });
    };
    table.checkVersion(3, 5);
    read("fifo-depth", settings.fifoDepth);
    read("hysteresis", settings.hysteresis);
    read("stall", settings.stall);
    return std::make_shared<VideoInCore>(settings);
}

constexpr std::array<std::string_view, 1> kVivadoNames{"v_vid_in_axi4s"};

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    table.set("version", module.version);
    ug934::setBusFromVivado(module, "C_M_AXIS_", table);
    if (const auto bits = module.parameters.number("C_ADDR_WIDTH"); bits && *bits < 32)
        table.set("fifo-depth", uint64_t{1} << *bits);
    return true;
}

} // namespace

constinit const CoreType kType{.kind = "video-in",
                               .title = "Video In",
                               .channels = kChannels,
                               .read = readCore,
                               .vivadoNames = kVivadoNames,
                               .fromVivado = fromVivado};

std::shared_ptr<const Core> makeCore()
{
    return std::make_shared<VideoInCore>(VideoInSettings());
}

} // namespace axv::video_in
