#include "fpga/cores/kit/core.h"

#include <algorithm>

#include "fpga/cores/pixel_pack/model.h"
#include "fpga/cores/pixel_pack/registers.h"

namespace axv::pixel_pack {

namespace {

using hls::PackingMode;

constexpr std::array<std::string_view, 2> kVivadoNames{"pixel_pack", "pixel_pack_2"};

PackingMode impliedMode(const BusFormat& input, const BusSettings& stated)
{
    const std::optional<ColorFamily> family = stated.format != StreamFormat::Auto
                                                  ? familyOf(stated.format)
                                                  : familyOfOrder(stated.componentOrder);
    const size_t places =
        std::max<size_t>(componentCount(stated.format), stated.componentOrder.size());
    if (family && halvesChromaWidth(*family))
        return input.family == *family ? PackingMode::TwoBytes : PackingMode::HalfChroma;
    if (family == ColorFamily::Mono && stated.componentWidth > 8)
        return PackingMode::TwoBytes;
    if (family == ColorFamily::Mono && places <= 1) {
        if (input.order[0] != Slot::Y)
            throw Error(ErrorKind::Settings,
                        "Grey would be the first component of {}, which is not luma. State "
                        "stream-format = \"mono\" on the colour converter before the {}, or mode = "
                        "2 to take that component.",
                        quote(toString(input.order)), kTitle);
        return PackingMode::FirstByte;
    }
    return places == 4 ? PackingMode::FourBytes : PackingMode::ThreeBytes;
}

BusSettings packedIn(PackingMode mode, const BusFormat& input, const BusSettings& stated)
{
    const unsigned pixels = input.pixelsPerClock;
    const auto words = [pixels](StreamFormat format, unsigned each, unsigned bits,
                                std::string order) {
        return BusSettings{.format = format,
                           .pixelsPerClock = each * pixels,
                           .componentWidth = bits,
                           .tdataWidth = 32 * pixels,
                           .componentOrder = std::move(order)};
    };
    ComponentOrder order = input.order;
    order.resize(3, Slot::Unused);
    switch (mode) {
    case PackingMode::ThreeBytes:
        return {.format = input.format,
                .tdataWidth = 32 * pixels,
                .pixelLayout = toString(PixelLayout{input.family, order, {8, 8, 8}})};
    case PackingMode::FourBytes: {
        const bool isFiller = stated.format == input.format || stated.componentOrder.ends_with('x');
        return words(streamFormatOf(input.family, !isFiller), 1, 8,
                     toString(order) + (isFiller ? "x" : "a"));
    }
    case PackingMode::FirstByte:
        return words(StreamFormat::Mono, 4, 8, "y");
    case PackingMode::TwoBytes:
        return halvesChromaWidth(input.family)
                   ? words(input.format, 2, 8, toString(order).substr(0, 2))
                   : words(StreamFormat::Mono, 2, 16, "y");
    default:
        return words(StreamFormat::Yuv422, 2, 8, order[1] == Slot::Cr ? "yv" : "yu");
    }
}

class PackCore : public hls::PackingCore {
public:
    explicit PackCore(Parameters& table) : PackingCore(table, kTitle) {}

    BusSettings convert(const BusFormat& input, const BusSettings& stated) const override
    {
        hls::checkByteLanes(kTitle, input);
        const std::optional<PackingMode> mode = statedMode();
        BusSettings made = packedIn(mode ? *mode : impliedMode(input, stated), input, stated);
        if (made.pixelLayout.empty())
            return stated.orElse(made);
        // A layout leaves no room for the keys that it stands for, so they are compared here.
        BusSettings pixels = input.slotSettings();
        pixels.tdataWidth = made.tdataWidth;
        if (const auto key = firstConflict(stated, pixels); !key.empty())
            throw Error(ErrorKind::Settings,
                        "In mode 0 the {} keeps its input's pixels, in words of {} bits, so it "
                        "cannot give the {} that is stated. It converts no colours.",
                        kTitle, made.tdataWidth, key);
        return made;
    }

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        table.blaming("mode", [&] { modeBetween(wiring[0].input, wiring[0].output); });
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return makeLineModel(context);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        const ChannelWiring& buses = context.wiring[0];
        return hls::makeArgumentDriver(kTitle, context.core,
                                       {modeArgument(buses.input, buses.output, video.format.width),
                                        {kAlpha.offset, kAlphaField[0].max()}},
                                       false);
    }
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    return std::make_shared<PackCore>(table);
}

std::vector<RegisterMap> registerMaps()
{
    return {{"pixel-pack", kTitle, kRegisters, hls::packingMeaning}};
}

bool fromVivado(const VivadoModule& module, Parameters& /*table*/)
{
    return hls::hasOnlyRegisters(module, kRegisters);
}

} // namespace

extern constinit const CoreType kType{"pixel-pack", kTitle,  hls::kConverterChannel, readCore,
                                      registerMaps, nullptr, kVivadoNames,           fromVivado};

} // namespace axv::pixel_pack
