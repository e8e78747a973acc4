#include "fpga/cores/kit/plain_core.h"
#include "fpga/cores/kit/regroup_model.h"

namespace axv::width_converter {

namespace {

constexpr std::array kChannels{
    ChannelSpec{.input = Port::Stream, .output = Port::Stream, .changesBus = true}};
constexpr auto kVivadoNames = std::to_array<std::string_view>({"axis_dwidth_converter"});

class ConverterCore : public Core {
public:
    BusSettings convert(const BusFormat& input, const BusSettings& stated) const override
    {
        if (stated.tdataWidth == 0 || stated.tdataWidth % 8 != 0)
            throw Error(ErrorKind::Settings,
                        "A width converter needs the tdata-width of its output, in whole bytes.");
        BusSettings made = regrouped(input, stated.tdataWidth);
        if (firstConflict(stated, BusFormat::resolve(made, input.layout()).slotSettings()).empty())
            return made;
        // The design reads the same bytes as other pixels.
        return stated.orElse({.format = input.format, .componentWidth = input.componentWidth});
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        const ChannelWiring& buses = context.wiring[0];
        return std::make_unique<RegroupModel>(ceilDiv(buses.output.wireWidth(), 8),
                                              buses.input.runOnWidth != 0);
    }
};

std::shared_ptr<const Core> readCore(Parameters& /*table*/)
{
    return std::make_shared<ConverterCore>();
}

} // namespace

extern constinit const CoreType kType{.kind = "width-converter",
                                      .title = "width converter",
                                      .channels = kChannels,
                                      .read = readCore,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = PlainCore::fromVivado};

} // namespace axv::width_converter
