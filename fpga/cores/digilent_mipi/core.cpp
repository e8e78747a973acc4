#include "fpga/cores/kit/core.h"

#include "fpga/cores/digilent_mipi/driver.h"
#include "fpga/cores/digilent_mipi/model.h"
#include "fpga/cores/kit/built_type.h"
#include "fpga/cores/kit/instance_name.h"

namespace axv::digilent_mipi {

extern const CoreType kType;

namespace {

/// Other cores have their version here, in the top byte. These have only four registers.
constexpr Register kPastTheEnd{"", 0x10, {}};
constexpr unsigned kRawBits = 10;
constexpr unsigned kPixelsPerClock = 4;

template <bool kIsPhy, bool kHasRegisters>
constexpr ChannelSpec kChannel{.input = Port::Clocked,
                               .output = kIsPhy ? Port::Clocked : Port::Stream,
                               .hasRegisters = kHasRegisters};

bool isPhy(Parameters& table)
{
    constexpr std::array<Named<bool>, 2> kParts{{{true, "d-phy"}, {false, "csi-2"}}};
    bool phy = false;
    table.readNamed("part", phy, kParts);
    return phy;
}

class MipiCore : public Core {
public:
    explicit MipiCore(Parameters& table)
        : name_(readInstanceName(table)), isPhy_(isPhy(table)),
          hasRegisters_(isBuiltWith(table, "axi-lite"))
    {
    }

    void review(std::string_view name, unsigned /*channel*/, const Wiring& /*wiring*/,
                DesignReview& review) const override
    {
        if (!isPhy_)
            review.needs.push_back(sensorSetupNeed(name));
    }

    std::string_view mosaic() const override { return "rggb"; }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        if (isPhy_)
            return std::make_unique<PhyModel>(context.scheduler, hasRegisters_);
        return std::make_unique<ReceiverModel>(context, hasRegisters_, name_);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& /*video*/) const override
    {
        return std::make_unique<Driver>(context.core.access.registers);
    }

    Probe probe(RegisterBus& registers, unsigned /*channel*/) const override
    {
        const uint32_t word = registers.read(kPastTheEnd.offset);
        const std::string identity = isPhy_ ? "Digilent D-PHY" : "Digilent CSI-2 receiver";
        return {"a " + identity, word >> 24 == 0 ? "" : readingOf(kPastTheEnd, word), identity};
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        return kEnable.isSetIn(registers.read(kControl.offset)) ? "enabled" : "stopped";
    }

private:
    std::string name_;
    bool isPhy_;
    bool hasRegisters_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    return std::make_shared<MipiCore>(table);
}

constexpr std::array<std::string_view, 2> kVivadoNames{"MIPI_D_PHY_RX", "MIPI_CSI_2_RX"};

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    setInstanceName(module, table);
    const bool phy = equalsIgnoringCase(module.type, kVivadoNames[0]);
    table.set("part", phy ? "d-phy" : "csi-2");
    if (module.parameters.number("kGenerateAXIL") == 0U)
        table.set("axi-lite", false);
    // RAW10 is all that these cores take.
    table.set("stream-format", "mono");
    table.set("component-width", kRawBits);
    table.set("pixels-per-clock", kPixelsPerClock);
    table.set("tdata-width", kRawBits * kPixelsPerClock);
    return true;
}

const CoreType& asBuilt(Parameters& table)
{
    const bool hasRegisters = isBuiltWith(table, "axi-lite");
    if (isPhy(table))
        return hasRegisters ? typeWith<kType, kChannel<true, true>>()
                            : typeWith<kType, kChannel<true, false>>();
    return hasRegisters ? kType : typeWith<kType, kChannel<false, false>>();
}

std::vector<RegisterMap> registerMaps()
{
    return {{"digilent-mipi", "Digilent MIPI RX", kRegisters}};
}

} // namespace

constinit const CoreType kType{.kind = "digilent-mipi",
                               .title = "Digilent MIPI core",
                               .channels = {&kChannel<false, true>, 1},
                               .read = readCore,
                               .registerMaps = registerMaps,
                               .vivadoNames = kVivadoNames,
                               .fromVivado = fromVivado,
                               .asBuilt = asBuilt};

} // namespace axv::digilent_mipi
