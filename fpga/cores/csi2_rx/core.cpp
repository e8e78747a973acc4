#include "fpga/cores/kit/core.h"

#include "fpga/cores/csi2_rx/driver.h"
#include "fpga/cores/csi2_rx/model.h"
#include "fpga/cores/kit/built_type.h"
#include "fpga/cores/kit/instance_name.h"

namespace axv::csi2_rx {

extern const CoreType kType;

namespace {

// To a design, a sensor is like a cable: its pixels come from pins, and do not wait.
template <bool kHasRegisters>
constexpr ChannelSpec kChannel{.input = Port::Clocked,
                               .output = Port::Stream,
                               .hasRegisters = kHasRegisters,
                               .reset = ResetPin::Own};

class ReceiverCore : public Core {
public:
    explicit ReceiverCore(Config config) : config_(std::move(config)) {}

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        if (dataTypeOf(wiring[0].output) == nullptr)
            table.refuse("stream-format",
                         "The CSI-2 receiver is driven for mono of 6, 7, 8, 10, 12, 14 or 16 bits, "
                         "yuv422 of 8 or 10, and rgb of 8.");
    }

    void review(std::string_view name, unsigned /*channel*/, const Wiring& /*wiring*/,
                DesignReview& review) const override
    {
        review.needs.push_back(sensorSetupNeed(name));
    }

    std::string_view mosaic() const override { return "rggb"; }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<ReceiverModel>(config_, context);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& /*video*/) const override
    {
        return std::make_unique<Driver>(config_.name, context.core);
    }

    std::unique_ptr<InputSensor> makeSensor(const DriverContext& context) const override
    {
        return std::make_unique<SizeSensor>(config_.name, context.core);
    }

    Probe probe(RegisterBus& registers, unsigned /*channel*/) const override
    {
        const uint32_t word = registers.read(kPcr.offset);
        const bool fits = config_.lanes == 0 || kMostLanes.in(word) + 1 == config_.lanes;
        return {"a CSI-2 receiver with " + counted(config_.lanes, "lane"),
                fits ? "" : readingOf(kPcr, word), "CSI-2 receiver"};
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        const bool receives = kEnable.isSetIn(registers.read(kCcr.offset)) &&
                              kPackets.isSetIn(registers.read(kCsr.offset));
        return receives ? "receiving" : "stopped";
    }

private:
    Config config_;
};

PlantedError parseError(std::string_view item)
{
    const auto parts = split(item, '@');
    const auto* error = std::ranges::find(kLinkErrors, parts.front(), &LinkError::name);
    const auto frame = parseUnsigned(parts.back());
    if (parts.size() != 2 || error == kLinkErrors.end() || !frame)
        throw Error(ErrorKind::Settings, "{} is not ERROR@FRAME. The errors are {}.", quote(item),
                    namesIn(kLinkErrors));
    return {error->bit.mask(), *frame};
}

std::shared_ptr<const Core> readCore(Parameters& table)
{
    Config config{.name = readInstanceName(table), .hasRegisters = isBuiltWith(table, "axi-lite")};
    table.read("lanes", config.lanes, 1, 4);
    std::string errors;
    table.read("errors", errors);
    if (!errors.empty()) {
        for (const std::string_view item : split(errors, ','))
            table.blaming("errors", [&] { config.errors.push_back(parseError(item)); });
    }
    return std::make_shared<ReceiverCore>(std::move(config));
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    setInstanceName(module, table);
    const VivadoParameters& from = module.parameters;
    const auto* type = std::ranges::find_if(kDataTypes, [&from](const DataType& each) {
        return equalsIgnoringCase(each.name, from.text("CMN_PXL_FORMAT"));
    });
    if (type != kDataTypes.end()) {
        table.set("stream-format", nameIn(kStreamFormatNames, type->format));
        table.set("component-width", type->componentBits);
    } else {
        table.set("stream-format", from.text("CMN_PXL_FORMAT")); // To be refused by that name.
    }
    table.set("pixels-per-clock", from.number("CMN_NUM_PIXELS"));
    table.set("lanes", from.number("CMN_NUM_LANES"));
    if (from.number("CSI_CONTROLLER_REG_IF") == 0U)
        table.set("axi-lite", false);
    return true;
}

const CoreType& asBuilt(Parameters& table)
{
    return isBuiltWith(table, "axi-lite") ? kType : typeWith<kType, kChannel<false>>();
}

std::string_view meaningOf(const RegisterField& field, uint32_t value)
{
    const DataType* type = field.name == kTypeCode.name ? dataTypeOf(value) : nullptr;
    return type != nullptr ? type->name : "";
}

std::vector<std::string> explainDump(const RegisterValues& values)
{
    const auto wordOf = [&values](const Register& reg) {
        return values.contains(reg.offset) ? values.at(reg.offset) : 0;
    };
    std::vector<std::string> sentences;
    if (const DataType* type = dataTypeOf(kTypeCode.in(wordOf(kInfo2))))
        sentences.push_back(
            fmt::format("The sensor sends {}, in lines of {}.", type->name,
                        counted(kBytes.in(wordOf(kInfo1)) * 8 / type->pixelBits(), "pixel")));
    for (const LinkError& error : kLinkErrors) {
        if (error.bit.isSetIn(wordOf(kIsr)))
            sentences.push_back(fmt::format("It reports: {}. {}", error.bit.meaning, error.advice));
    }
    return sentences;
}

std::vector<RegisterMap> registerMaps()
{
    return {{.name = "csi2-rx",
             .title = "MIPI CSI-2 RX",
             .table = kRegisters,
             .meaningOf = meaningOf,
             .explainDump = explainDump}};
}

constexpr std::array<std::string_view, 1> kVivadoNames{"mipi_csi2_rx_subsystem"};

} // namespace

constinit const CoreType kType{.kind = "csi2-rx",
                               .title = "CSI-2 receiver",
                               .channels = {&kChannel<true>, 1},
                               .read = readCore,
                               .registerMaps = registerMaps,
                               .vivadoNames = kVivadoNames,
                               .fromVivado = fromVivado,
                               .asBuilt = asBuilt};

} // namespace axv::csi2_rx
