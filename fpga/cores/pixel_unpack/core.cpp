#include "fpga/cores/kit/core.h"

#include <algorithm>

#include "fpga/cores/pixel_unpack/model.h"
#include "fpga/cores/pixel_unpack/registers.h"

namespace axv::pixel_unpack {

namespace {

constexpr std::array<std::string_view, 2> kVivadoNames{"pixel_unpack", "pixel_unpack_2"};

class UnpackCore : public hls::PackingCore {
public:
    explicit UnpackCore(Parameters& table) : PackingCore(table, kTitle) {}

    BusSettings convert(const BusFormat& input, const BusSettings& stated) const override
    {
        const unsigned pixels = std::max(input.runOnWidth, input.tdataWidth) > 32 ? 2 : 1;
        ColorFamily family = input.family;
        ComponentOrder order = input.order;
        order.resize(3, Slot::Unused);
        if (family == ColorFamily::Yuv422 && statedMode() != hls::PackingMode::TwoBytes &&
            stated.format != StreamFormat::Yuv422) {
            family = ColorFamily::Yuv444;
            order = order[1] == Slot::CrThenCb ? ComponentOrder{Slot::Y, Slot::Cr, Slot::Cb}
                                               : ComponentOrder{Slot::Y, Slot::Cb, Slot::Cr};
        } else if (family == ColorFamily::Mono && input.componentWidth > 8) {
            order = {Slot::Unused, Slot::Y, Slot::Unused};
        }
        BusSettings made{.format = streamFormatOf(family, false),
                         .pixelsPerClock = pixels,
                         .componentWidth = 8,
                         .tdataWidth = 24 * pixels,
                         .componentOrder = toString(order)};
        modeBetween(BusFormat::resolve(made, planarLayout(family, 8)), input);
        return made;
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return makeLineModel(context);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        const ChannelWiring& buses = context.wiring[0];
        return hls::makeArgumentDriver(
            kTitle, context.core, {modeArgument(buses.output, buses.input, video.format.width)},
            false);
    }
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    return std::make_shared<UnpackCore>(table);
}

std::vector<RegisterMap> registerMaps()
{
    return {{"pixel-unpack", kTitle, kRegisters, hls::packingMeaning}};
}

bool fromVivado(const VivadoModule& module, Parameters& /*table*/)
{
    return hls::hasOnlyRegisters(module, kRegisters);
}

} // namespace

extern constinit const CoreType kType{"pixel-unpack", kTitle,  hls::kConverterChannel, readCore,
                                      registerMaps,   nullptr, kVivadoNames,           fromVivado};

} // namespace axv::pixel_unpack
