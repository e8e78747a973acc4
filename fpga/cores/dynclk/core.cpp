#include "fpga/cores/kit/core.h"

#include "fpga/cores/dynclk/driver.h"
#include "fpga/cores/dynclk/model.h"
#include "fpga/cores/dynclk/registers.h"
#include "fpga/cores/kit/clock_stage.h"

namespace axv::dynclk {

namespace {

constexpr std::string_view kTitle = "dynamic clock generator";
constexpr std::array kChannels{ChannelSpec{.output = Port::Clock, .hasRegisters = true}};
constexpr std::array<std::string_view, 1> kVivadoNames{"axi_dynclk"};
/// The MMCM makes the clock of HDMI's serialisers.
constexpr unsigned kSerialClocksAPixel = 5;

class DynclkCore : public Core {
public:
    explicit DynclkCore(const Mmcm& mmcm) : mmcm_(mmcm) {}

    void limitDisplay(DisplayLimits& limits) const override
    {
        limits.nearestClockHz = [mmcm = mmcm_](uint64_t hz) {
            return mmcm.clockHzOf(mmcm.nearest(hz));
        };
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<DynclkModel>(context.scheduler, mmcm_);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        return std::make_unique<ClockStage>(context, video, mmcm_,
                                            ClockStage::Driver{runningSetting, program});
    }

    Probe probe(RegisterBus& registers, unsigned /*channel*/) const override
    {
        return probeClockGenerator(registers, std::string(kTitle));
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        return stateOfClock(mmcm_, runningSetting(registers));
    }

private:
    Mmcm mmcm_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    table.checkVersion(1, 1);
    Mmcm mmcm{.fixedDivider = kSerialClocksAPixel};
    table.read("input-hz", mmcm.inputHz, Mmcm::kSlowestInputHz, Mmcm::kFastestInputHz);
    return std::make_shared<DynclkCore>(mmcm);
}

std::vector<std::string> explainDump(const RegisterValues& values)
{
    std::vector<std::string> sentences;
    if (values.contains(kStatus.offset) && !kRunning.isSetIn(values.at(kStatus.offset)))
        sentences.emplace_back("It is not running with these settings. Until it has been started, "
                               "the pixel clock is the reference clock.");
    else if (values.contains(kOutputCounter.offset) && values.contains(kFeedbackCounter.offset) &&
             values.contains(kDivider.offset))
        sentences.push_back(fmt::format(
            "The pixel clock is the reference clock {} / {}.",
            toString(settingOf(values.at(kOutputCounter.offset), values.at(kFeedbackCounter.offset),
                               values.at(kDivider.offset))),
            kSerialClocksAPixel));
    return sentences;
}

std::vector<RegisterMap> registerMaps()
{
    return {
        {.name = "dynclk", .title = "axi_dynclk", .table = kRegisters, .explainDump = explainDump}};
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    table.set("version", module.version);
    if (const VivadoPort* reference = module.port("REF_CLK_I");
        reference != nullptr && reference->clockHz != 0)
        table.set("input-hz", reference->clockHz);
    return true;
}

} // namespace

extern constinit const CoreType kType{.kind = "dynclk",
                                      .title = kTitle,
                                      .channels = kChannels,
                                      .read = readCore,
                                      .registerMaps = registerMaps,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::dynclk
