#include "fpga/cores/kit/core.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "fpga/cores/clk_wiz/driver.h"
#include "fpga/cores/clk_wiz/model.h"
#include "fpga/cores/clk_wiz/registers.h"
#include "fpga/cores/kit/clock_stage.h"

namespace axv::clk_wiz {

namespace {

constexpr std::string_view kTitle = "Clocking Wizard";
constexpr std::array kChannels{ChannelSpec{.output = Port::Clock, .hasRegisters = true}};
constexpr std::array<std::string_view, 1> kVivadoNames{"clk_wiz"};
constexpr unsigned kMostCount = 128;
constexpr uint64_t kFastestVcoHz = 5'000'000'000;

std::string dividerNeed(std::string_view name)
{
    return fmt::format("{} reaches the pixel clock through other logic. Say by how much that "
                       "divides, in its key divider: 5 is usual for HDMI, and 1 means not at all.",
                       name);
}

class WizardCore : public Core {
public:
    WizardCore(const Config& config, std::string name) : config_(config), name_(std::move(name)) {}

    void review(std::string_view name, unsigned /*channel*/, const Wiring& /*wiring*/,
                DesignReview& review) const override
    {
        if (!knowsDivider())
            review.needs.push_back(dividerNeed(name));
    }

    void limitDisplay(DisplayLimits& limits) const override
    {
        if (knowsDivider())
            limits.nearestClockHz = [mmcm = config_.mmcm](uint64_t hz) {
                return mmcm.clockHzOf(mmcm.nearest(hz));
            };
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<WizardModel>(context.scheduler, config_);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        if (!knowsDivider())
            throw Error(ErrorKind::Settings, "{}", dividerNeed(name_));
        const unsigned output = config_.output;
        return std::make_unique<ClockStage>(
            context, video, config_.mmcm,
            ClockStage::Driver{
                [output](RegisterBus& registers) { return runningSetting(registers, output); },
                [output](const CoreAccess& core, const MmcmSetting& setting) {
                    program(core, output, setting);
                }});
    }

    Probe probe(RegisterBus& registers, unsigned /*channel*/) const override
    {
        return probeClockGenerator(registers, std::string(kTitle));
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        Mmcm own = config_.mmcm;
        own.fixedDivider = 1;
        return stateOfClock(own, runningSetting(registers, config_.output));
    }

private:
    bool knowsDivider() const { return config_.mmcm.fixedDivider != 0; }

    Config config_;
    std::string name_;
};

void readEighths(Parameters& table, std::string_view key, unsigned& eighths)
{
    double value = eighths / double{MmcmSetting::kWhole};
    table.read(key, value);
    if (!(value >= 1 && value <= kMostCount) || std::fmod(value * MmcmSetting::kWhole, 1) != 0)
        table.refuse(key, fmt::format("It must be from 1 to {}, in steps of 0.125.", kMostCount));
    eighths = static_cast<unsigned>(value * MmcmSetting::kWhole);
}

std::shared_ptr<const Core> readCore(Parameters& table)
{
    table.checkVersion(5, 6);
    Config config;
    Mmcm& mmcm = config.mmcm;
    table.read("input-hz", mmcm.inputHz, Mmcm::kSlowestInputHz, Mmcm::kFastestInputHz);
    table.read("min-vco-hz", mmcm.minVcoHz, 1, kFastestVcoHz);
    table.read("max-vco-hz", mmcm.maxVcoHz, mmcm.minVcoHz, kFastestVcoHz);
    table.read("max-multiplier", mmcm.maxMultiplier, 2, kMostCount);
    table.read("divider", mmcm.fixedDivider, 0, kMostCount);
    table.read("input-divider", config.powerOn.divider, 1, kMostCount);
    readEighths(table, "multiplier", config.powerOn.multiplier);
    readEighths(table, "output-divider", config.powerOn.outputDivider);

    unsigned output = 1;
    bool isPll = false;
    bool hasOtherOutputs = false;
    table.read("output", output, 1, kOutputs);
    table.read("pll", isPll);
    table.read("other-outputs", hasOtherOutputs);
    config.output = output - 1;
    mmcm.hasFractionalMultiplier = !isPll;
    mmcm.hasFractionalOutput = !isPll && output == 1;
    if (hasOtherOutputs || output > 1)
        mmcm.fixedVco = config.powerOn;
    return std::make_shared<WizardCore>(config, table.name());
}

std::vector<std::string> explainDump(const RegisterValues& values)
{
    std::vector<std::string> sentences;
    if (values.contains(kStatus.offset) && !kLocked.isSetIn(values.at(kStatus.offset)))
        sentences.emplace_back("It is not locked, so its outputs are no clocks.");
    const uint32_t first = outputRegister(0).offset;
    if (values.contains(kVco.offset) && values.contains(first))
        sentences.push_back(
            fmt::format("Its first output is the input clock {}.",
                        toString(settingOf(values.at(kVco.offset), values.at(first)))));
    return sentences;
}

std::vector<RegisterMap> registerMaps()
{
    return {{.name = "clk-wiz", .title = kTitle, .table = kRegisters, .explainDump = explainDump}};
}

/// Empty unless it is from 1 to a million.
std::optional<double> decimalOf(const VivadoModule& module, std::string_view name)
{
    const std::string_view text = module.parameters.text(name);
    double value = 0;
    std::from_chars(text.data(), text.data() + text.size(), value);
    return value >= 1 && value <= 1e6 ? std::optional(value) : std::nullopt;
}

/// The output, from 1, that is wired straight to a Video Out; 0 if none is.
unsigned outputAtDisplay(const VivadoModule& module)
{
    for (unsigned output = 1; output <= kOutputs; ++output) {
        const std::string_view name = module.parameters.text(fmt::format("CLK_OUT{}_PORT", output));
        const VivadoPort* port =
            module.port(name.empty() ? fmt::format("clk_out{}", output) : std::string(name));
        if (port != nullptr &&
            std::ranges::count(port->connections, "vid_io_out_clk", &VivadoPin::port) > 0)
            return output;
    }
    return 0;
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    const VivadoParameters& parameters = module.parameters;
    if (!parameters.isSet("USE_DYN_RECONFIG") ||
        parameters.text("INTERFACE_SELECTION") == "Enable_DRP")
        return false;
    const auto setWhole = [&](std::string_view key, std::string_view name, double scale) {
        if (const auto value = decimalOf(module, name))
            table.set(key, std::llround(*value * scale));
    };
    const auto setDecimal = [&](std::string_view key, std::string_view name) {
        if (const auto value = decimalOf(module, name))
            table.set(key, *value);
    };
    const unsigned straight = outputAtDisplay(module);
    const unsigned output = std::max(straight, 1U);

    table.set("version", module.version);
    setWhole("input-hz", "PRIM_IN_FREQ", 1e6);
    setWhole("min-vco-hz", "C_VCO_MIN", 1e6);
    setWhole("max-vco-hz", "C_VCO_MAX", 1e6);
    setWhole("max-multiplier", "C_M_MAX", 1);
    setWhole("input-divider", "MMCM_DIVCLK_DIVIDE", 1);
    setDecimal("multiplier", "MMCM_CLKFBOUT_MULT_F");
    setDecimal("output-divider",
               fmt::format("MMCM_CLKOUT{}_DIVIDE{}", output - 1, output == 1 ? "_F" : ""));
    table.set("pll",
              parameters.text(parameters.text("PRIMITIVE") == "Auto" ? "AUTO_PRIMITIVE"
                                                                     : "PRIMITIVE") == "PLL");
    table.set("output", output);
    table.set("other-outputs", parameters.number("NUM_OUT_CLKS").value_or(1) > 1);
    // The frequency that a hand-off gives behind a user's module is not to be trusted.
    table.set("divider", straight != 0 ? 1 : 0);
    return true;
}

} // namespace

extern constinit const CoreType kType{.kind = "clk-wiz",
                                      .title = kTitle,
                                      .channels = kChannels,
                                      .read = readCore,
                                      .registerMaps = registerMaps,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::clk_wiz
