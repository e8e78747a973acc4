#include "fpga/cores/kit/core.h"

#include "fpga/base/join.h"
#include "fpga/cores/custom/driver.h"
#include "fpga/cores/custom/model.h"
#include "fpga/cores/kit/built_type.h"

namespace axv::custom {

extern const CoreType kType;

namespace {

constexpr size_t kMostNamedArguments = 4;

// Without an input it is a camera's front end, whose pixels come from pins.
template <bool kHasInput, bool kHasOutput, bool kHasRegisters>
constexpr ChannelSpec kChannel{.input = kHasInput ? Port::Stream : Port::Clocked,
                               .output = kHasOutput ? Port::Stream : Port::None,
                               .hasRegisters = kHasRegisters,
                               .changesBus = kHasInput&& kHasOutput,
                               .reset = ResetPin::Own,
                               .takesAnyVideo = true};

class CustomCore : public Core {
public:
    explicit CustomCore(Config config) : config_(std::move(config)) {}

    bool isStandIn() const override { return true; }
    Resizing resizing() const override
    {
        if (!config_.hasInput || !config_.hasOutput)
            return Resizing::Never;
        return config_.outputSize.width || config_.outputSize.height ? Resizing::AsTold
                                                                     : Resizing::Perhaps;
    }

    void review(std::string_view name, unsigned /*channel*/, const Wiring& /*wiring*/,
                DesignReview& review) const override
    {
        if (config_.isHls && !config_.startsUnasked)
            review.needs.push_back(fmt::format(
                "{} must be started: write 0x81 to its CTRL with registers or script.", name));
        if (config_.arguments.empty())
            return;
        std::vector<std::string_view> names = split(config_.arguments, ',');
        const size_t unnamed = names.size() - std::min(names.size(), kMostNamedArguments);
        names.resize(names.size() - unnamed);
        review.findings.push_back(
            {.kind = "arguments-unset",
             .core = std::string(name),
             .message = fmt::format("Only you know what {} wants in {}{}. Each keeps its reset "
                                    "value unless you set it, as in registers={}.{}=1.",
                                    name, join(names, ", "),
                                    unnamed > 0 ? fmt::format(" and {} more", unnamed) : "", name,
                                    names.front())});
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<CustomModel>(config_, context);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        return std::make_unique<Driver>(config_, context, video);
    }

    Probe probe(RegisterBus& /*registers*/, unsigned /*channel*/) const override
    {
        return {"a custom core", "", config_.isHls ? "HLS core" : "custom core"};
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        if (!config_.isHls)
            return "unknown";
        return hls::kApIdle.isSetIn(registers.read(hls::kApCtrl.offset)) ? "stopped" : "running";
    }

private:
    Config config_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    return std::make_shared<CustomCore>(readConfig(table));
}

template <bool kHasRegisters>
const CoreType& typeWithPorts(Parameters& table)
{
    if (!isBuiltWith(table, "input"))
        return typeWith<kType, kChannel<false, true, kHasRegisters>>();
    if (!isBuiltWith(table, "output"))
        return typeWith<kType, kChannel<true, false, kHasRegisters>>();
    return typeWith<kType, kChannel<true, true, kHasRegisters>>();
}

const CoreType& asBuilt(Parameters& table)
{
    return hasRegisters(table) ? typeWithPorts<true>(table) : typeWithPorts<false>(table);
}

std::vector<RegisterMap> registerMaps()
{
    return {{"hls", "HLS core", kRegisters}};
}

constexpr std::array<std::string_view, 1> kVivadoNames{"*"};

} // namespace

constinit const CoreType kType{.kind = "custom",
                               .title = "custom core",
                               .channels = {&kChannel<true, true, true>, 1},
                               .read = readCore,
                               .registerMaps = registerMaps,
                               .vivadoNames = kVivadoNames,
                               .fromVivado = fromVivado,
                               .asBuilt = asBuilt};

} // namespace axv::custom
