#include "fpga/cores/video_in/core.h"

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

} // namespace

constinit const CoreType kType{"video-in", "Video In", kChannels, readCore};

std::shared_ptr<const Core> makeCore()
{
    return std::make_shared<VideoInCore>(VideoInSettings());
}

} // namespace axv::video_in
