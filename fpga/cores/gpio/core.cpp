#include "fpga/cores/kit/core.h"

#include "fpga/cores/gpio/driver.h"
#include "fpga/cores/gpio/model.h"
#include "fpga/cores/gpio/registers.h"

namespace axv::gpio {

namespace {

constexpr std::array kChannels{ChannelSpec{.hasRegisters = true}};
constexpr std::array<std::string_view, 1> kVivadoNames{"axi_gpio"};
constexpr std::array<Named<Bank::Pins>, 3> kPinNames{
    {{Bank::Pins::Both, "both"}, {Bank::Pins::Outputs, "output"}, {Bank::Pins::Inputs, "input"}}};

class GpioCore : public Core {
public:
    explicit GpioCore(const Config& config) : config_(config), driver_(config) {}

    const GpioDriver* lines() const override { return &driver_; }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<GpioModel>(context.scheduler, config_);
    }

    Probe probe(RegisterBus& registers, unsigned /*channel*/) const override
    {
        // It has no version, and nothing where the video cores have theirs.
        constexpr Register kOthersVersion{"", 0x10, {}};
        const uint32_t word = registers.read(kOthersVersion.offset);
        return {"an AXI GPIO", word >> 24 != 0 ? readingOf(kOthersVersion, word) : "", "AXI GPIO"};
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        std::string text = fmt::format("levels 0x{:x}", registers.read(kData[0].offset));
        if (config_.banks[1].width != 0)
            text += fmt::format(" and 0x{:x}", registers.read(kData[1].offset));
        return text;
    }

private:
    Config config_;
    Driver driver_;
};

std::string keyOf(std::string_view stem, size_t bank)
{
    return fmt::format("{}{}", stem, bank == 0 ? "" : "-2");
}

std::shared_ptr<const Core> readCore(Parameters& table)
{
    Config config;
    table.checkVersion(1, 2);
    table.read("has-interrupt", config.hasInterrupt);
    for (size_t i = 0; i < config.banks.size(); ++i) {
        Bank& bank = config.banks[i];
        table.read(keyOf("width", i), bank.width, 1, kLinesPerBank);
        table.readNamed(keyOf("direction", i), bank.pins, kPinNames);
        table.read(keyOf("default-levels", i), bank.levels);
        table.read(keyOf("default-inputs", i), bank.inputs);
    }
    return std::make_shared<GpioCore>(config);
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    const VivadoParameters& built = module.parameters;
    table.set("has-interrupt", built.isSet("C_INTERRUPT_PRESENT"));
    for (size_t bank = 0; bank < (built.isSet("C_IS_DUAL") ? 2U : 1U); ++bank) {
        const std::string suffix = bank == 0 ? "" : "_2";
        table.set(
            keyOf("width", bank),
            built.number(bank == 0 ? "C_GPIO_WIDTH" : "C_GPIO2_WIDTH").value_or(kLinesPerBank));
        if (built.isSet("C_ALL_OUTPUTS" + suffix))
            table.set(keyOf("direction", bank), "output");
        else if (built.isSet("C_ALL_INPUTS" + suffix))
            table.set(keyOf("direction", bank), "input");
        table.set(keyOf("default-levels", bank), built.number("C_DOUT_DEFAULT" + suffix));
        table.set(keyOf("default-inputs", bank), built.number("C_TRI_DEFAULT" + suffix));
    }
    return true;
}

std::vector<RegisterMap> registerMaps()
{
    return {{"gpio", "AXI GPIO", kRegisters}};
}

} // namespace

extern constinit const CoreType kType{.kind = "gpio",
                                      .title = "GPIO",
                                      .channels = kChannels,
                                      .read = readCore,
                                      .registerMaps = registerMaps,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::gpio
