#include "fpga/cores/kit/core.h"

namespace axv::broadcaster {

namespace {

constexpr std::array kChannels{ChannelSpec{.input = Port::Stream, .output = Port::Stream}};
constexpr auto kVivadoNames = std::to_array<std::string_view>({"axis_broadcaster"});

/// Takes an event once every output has.
class BroadcasterModel final : public CoreModel, private StreamSink {
public:
    StreamSink* input(unsigned /*channel*/) override { return this; }
    void connect(unsigned /*channel*/, StreamSink& output) override { outputs_.push_back(&output); }

private:
    Flow put(const StreamEvent& event) override
    {
        // A sender offers the same event again until it is taken.
        for (; served_ < outputs_.size(); ++served_) {
            if (const Flow flow = outputs_[served_]->put(event); flow != Flow::Ok)
                return flow;
        }
        served_ = 0;
        return Flow::Ok;
    }

    std::vector<StreamSink*> outputs_;
    size_t served_ = 0;
};

class BroadcasterCore : public Core {
public:
    void review(std::string_view name, unsigned /*channel*/, const Wiring& /*wiring*/,
                DesignReview& review) const override
    {
        review.needs.push_back(fmt::format("{} passes video on only while all its outputs take it, "
                                           "so on a board run its other paths too.",
                                           name));
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& /*context*/) const override
    {
        return std::make_unique<BroadcasterModel>();
    }
};

std::shared_ptr<const Core> readCore(Parameters& /*table*/)
{
    return std::make_shared<BroadcasterCore>();
}

/// One that remaps TDATA is none.
bool fromVivado(const VivadoModule& module, Parameters& /*table*/)
{
    const VivadoParameters& built = module.parameters;
    const uint64_t bytes = built.number("S_TDATA_NUM_BYTES").value_or(1);
    const std::string whole = fmt::format("tdata[{}:0]", bytes * 8 - 1);
    for (uint64_t i = 0; i < std::min<uint64_t>(built.number("NUM_MI").value_or(0), 16); ++i) {
        const std::string_view remap = built.text(fmt::format("M{:02}_TDATA_REMAP", i));
        if (!remap.empty() && remap != whole)
            return false;
    }
    return true;
}

} // namespace

extern constinit const CoreType kType{.kind = "broadcaster",
                                      .title = "broadcaster",
                                      .channels = kChannels,
                                      .read = readCore,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::broadcaster
