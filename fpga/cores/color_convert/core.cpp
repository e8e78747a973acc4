#include "fpga/cores/kit/core.h"

#include <algorithm>

#include "fpga/cores/color_convert/model.h"
#include "fpga/cores/color_convert/registers.h"
#include "fpga/cores/kit/color_matrix.h"
#include "fpga/cores/kit/hls/pixel_core.h"

namespace axv::color_convert {

namespace {

constexpr std::array<std::string_view, 2> kVivadoNames{"color_convert", "color_convert_2"};

class ConvertCore : public Core {
public:
    BusSettings convert(const BusFormat& input, const BusSettings& stated) const override
    {
        hls::checkByteLanes(kTitle, input);
        const ColorFamily family =
            familyOf(stated.format)
                .value_or(familyOfOrder(stated.componentOrder).value_or(input.family));
        BusSettings made{.format = streamFormatOf(family, false),
                         .pixelsPerClock = input.pixelsPerClock,
                         .componentWidth = input.componentWidth,
                         .tdataWidth = input.tdataWidth};
        if (family == input.family)
            made.componentOrder = toString(input.order);
        else if (family == ColorFamily::Mono)
            made.componentOrder = "yxx";
        return stated.orElse(made);
    }

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        const BusFormat& input = wiring[0].input;
        const BusFormat& output = wiring[0].output;
        table.blaming("tdata-width",
                      [&] { hls::checkLanes(kTitle, output, LaneFormat::on(input, 3)); });
        if ((halvesChromaWidth(input.family) || halvesChromaWidth(output.family)) &&
            (input.family != output.family || input.order != output.order))
            table.refuse("stream-format",
                         fmt::format("The {} works on each pixel alone, so it cannot turn {} into "
                                     "{}. State \"yuv444\" here.",
                                     kTitle, toString(input.family), toString(output.family)));
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return makeLineModel(context);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        const ChannelWiring& buses = context.wiring[0];
        hls::checkWidthStep(fmt::format("The {}", kTitle), video.format.width,
                            buses.input.pixelsPerClock);
        const auto matrix = fixedPoint(
            matrixBetween(buses.input, video.input, buses.output, video.format), kFractionBits, 8);
        std::vector<hls::Argument> arguments;
        for (size_t row = 0; row < 3; ++row) {
            for (size_t column = 0; column < 4; ++column) {
                const uint32_t word = kFactor[0].of(static_cast<uint32_t>(matrix[row][column]));
                if (signedIn(word, kNumberBits) != matrix[row][column])
                    throw Error(ErrorKind::Format,
                                "The {} has no factor of 2 or more, which YUV of limited range "
                                "needs to become RGB. Use full range, as with colorimetry=1:4:0:0 "
                                "in the caps, or convert the video with videoconvert.",
                                kTitle);
                arguments.push_back({registerAt(row, column).offset, word});
            }
        }
        return hls::makeArgumentDriver(kTitle, context.core, std::move(arguments), false);
    }

    Probe probe(RegisterBus& registers, unsigned /*channel*/) const override
    {
        return hls::probeArguments(registers, kTitle);
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        const bool isSet = std::ranges::any_of(
            kRegisters, [&](const Register& reg) { return registers.read(reg.offset) != 0; });
        return isSet ? "always running" : "always running, with a matrix of zeros";
    }
};

std::shared_ptr<const Core> readCore(Parameters& /*table*/)
{
    return std::make_shared<ConvertCore>();
}

std::vector<RegisterMap> registerMaps()
{
    return {{"color-convert", kTitle, kRegisters}};
}

bool fromVivado(const VivadoModule& module, Parameters& /*table*/)
{
    return hls::hasOnlyRegisters(module, kRegisters);
}

} // namespace

extern constinit const CoreType kType{"color-convert", kTitle,  hls::kConverterChannel, readCore,
                                      registerMaps,    nullptr, kVivadoNames,           fromVivado};

} // namespace axv::color_convert
