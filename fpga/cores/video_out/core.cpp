#include "fpga/cores/kit/core.h"

#include "fpga/cores/kit/ug934/vivado_bus.h"
#include "fpga/cores/video_out/video_out.h"

namespace axv::video_out {

namespace {

constexpr std::array kChannels{
    ChannelSpec{.input = Port::Stream, .output = Port::Clocked, .takesTiming = true}};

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
    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<WiredModel>(context);
    }
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    table.checkVersion(3, 4);
    return std::make_shared<VideoOutCore>();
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
