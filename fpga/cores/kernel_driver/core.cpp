#include "fpga/cores/kit/core.h"

#include "fpga/cores/kit/built_type.h"
#include "fpga/cores/kit/instance_name.h"

// Cores that are left to their drivers in Linux. Paths through them can be listed, and not run.

namespace axv::kernel_driver {

extern const CoreType kType;

namespace {

template <Port kInput, Port kOutput>
constexpr ChannelSpec kChannel{.input = kInput,
                               .output = kOutput,
                               .changesBus = kInput == Port::Stream&& kOutput == Port::Stream};

class KernelCore : public Core {
public:
    explicit KernelCore(std::string refusal) : refusal_(std::move(refusal)) {}

    BusSettings convert(const BusFormat& input, const BusSettings& stated) const override
    {
        return stated.orElse({.format = input.format});
    }

    void check(const Parameters& /*table*/, const Wiring& /*wiring*/) const override
    {
        throw Error(ErrorKind::Settings, "{}", refusal_);
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& /*context*/) const override
    {
        throw Error(ErrorKind::Settings, "{}", refusal_);
    }

private:
    std::string refusal_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    std::string what = "core";
    table.read("module", what);
    return std::make_shared<KernelCore>(fmt::format(
        "{} is a {}, which is left to its kernel driver. Leave board out, and use V4L2 or KMS with "
        "the property device.",
        readInstanceName(table), printable(what)));
}

constexpr std::array<std::string_view, 17> kVivadoNames{"v_hdmi_rx_ss",
                                                        "v_hdmi_rxss1",
                                                        "v_hdmi_tx_ss",
                                                        "v_hdmi_txss1",
                                                        "vid_phy_controller",
                                                        "hdmi_gt_controller",
                                                        "v_hdmi_phy1",
                                                        "v_dp_rxss1",
                                                        "v_dp_txss1",
                                                        "v_smpte_uhdsdi_rx_ss",
                                                        "v_smpte_uhdsdi_tx_ss",
                                                        "mipi_dsi_tx_subsystem",
                                                        "mipi_csi2_tx_subsystem",
                                                        "v_mix",
                                                        "v_proc_ss",
                                                        "v_multi_scaler",
                                                        "v_scenechange"};

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    setInstanceName(module, table);
    constexpr uint64_t kColourConversionOnly = 3;
    const std::string type = lowercase(module.type);
    if (type == "v_proc_ss" && module.parameters.number("C_TOPOLOGY") == kColourConversionOnly)
        return false;
    table.set("module", type);
    // The streams on a link's side are lanes, and not video.
    if (type.find("_rx") != std::string::npos)
        table.set("input", false);
    if (type.find("_tx") != std::string::npos)
        table.set("output", false);
    return true;
}

const CoreType& asBuilt(Parameters& table)
{
    const bool hasInput = isBuiltWith(table, "input");
    const bool hasOutput = isBuiltWith(table, "output");
    if (!hasInput)
        return typeWith<kType, kChannel<Port::None, Port::Stream>>();
    return hasOutput ? kType : typeWith<kType, kChannel<Port::Stream, Port::None>>();
}

} // namespace

constinit const CoreType kType{.kind = "kernel-driver",
                               .title = "core with a kernel driver",
                               .channels = {&kChannel<Port::Stream, Port::Stream>, 1},
                               .read = readCore,
                               .vivadoNames = kVivadoNames,
                               .fromVivado = fromVivado,
                               .asBuilt = asBuilt};

} // namespace axv::kernel_driver
