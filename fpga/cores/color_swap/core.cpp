#include "fpga/cores/kit/plain_core.h"
#include "fpga/cores/kit/remap_model.h"

namespace axv::color_swap {

namespace {

constexpr std::array kChannels{
    ChannelSpec{.input = Port::Clocked, .output = Port::Clocked, .changesBus = true}};
constexpr auto kVivadoNames = std::to_array<std::string_view>({"color_swap"});
constexpr unsigned kPixelBytes = 3;

class SwapCore : public Core {
public:
    explicit SwapCore(bool swaps) : swaps_(swaps) {}

    BusSettings convert(const BusFormat& input, const BusSettings& stated) const override
    {
        if (input.wireWidth() != kPixelBytes * 8 || input.order.size() != kPixelBytes)
            throw Error(ErrorKind::Settings,
                        "color_swap takes one pixel of three 8-bit components a clock.");
        BusFormat output = input;
        if (swaps_)
            std::swap(output.order[0], output.order[1]);
        return stated.orElse(output.slotSettings());
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& /*context*/) const override
    {
        if (!swaps_)
            return std::make_unique<PlainModel>();
        return std::make_unique<RemapModel>(Remap{{0, 8, 8}, {8, 8, 0}, {16, 8, 16}}, kPixelBytes);
    }

private:
    bool swaps_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    bool swaps = true;
    table.read("swaps", swaps);
    return std::make_shared<SwapCore>(swaps);
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    table.set("swaps",
              module.parameters.text("input_format") != module.parameters.text("output_format"));
    return true;
}

} // namespace

extern constinit const CoreType kType{.kind = "color-swap",
                                      .title = "colour swap",
                                      .channels = kChannels,
                                      .read = readCore,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::color_swap
