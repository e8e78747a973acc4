#include "fpga/cores/kit/core.h"

#include "fpga/cores/csc/model.h"
#include "fpga/cores/csc/registers.h"
#include "fpga/cores/kit/color_matrix.h"
#include "fpga/cores/kit/hls/pixel_core.h"

namespace axv::csc {

namespace {

constexpr std::array<std::string_view, 1> kVivadoNames{"v_proc_ss"};
constexpr uint64_t kConverterTopology = 3;
constexpr uint64_t kWithoutSubsampling = 2; // Of C_COLORSPACE_SUPPORT.

FormatCode codeOf(const BusFormat& bus)
{
    return bus.family == ColorFamily::Rgb      ? kRgb
           : bus.family == ColorFamily::Yuv444 ? kYuv444
                                               : kYuv422;
}

class CscCore : public Core {
public:
    explicit CscCore(Parameters& table) : limits_(hls::SizeLimits::read(table))
    {
        table.read("yuv422", takes422_);
    }

    BusSettings convert(const BusFormat& input, const BusSettings& stated) const override
    {
        checkBus(input, input);
        const ColorFamily family =
            familyOf(stated.format)
                .value_or(familyOfOrder(stated.componentOrder).value_or(input.family));
        const BusSettings made{.format = streamFormatOf(family, false),
                               .pixelsPerClock = input.pixelsPerClock,
                               .componentWidth = input.componentWidth,
                               .tdataWidth = input.tdataWidth,
                               .componentOrder =
                                   family == input.family ? toString(input.order) : ""};
        return BusSettings{.componentOrder = stated.componentOrder}.orElse(made);
    }

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        table.blaming("stream-format", [&] { checkBus(wiring[0].output, wiring[0].input); });
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return makeLineModel(context);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        const BusFormat& input = context.wiring[0].input;
        const BusFormat& output = context.wiring[0].output;
        limits_.check(kTitle, video.format, input);
        if (codeOf(input) == kYuv422 || codeOf(output) == kYuv422)
            hls::checkWidthStep(fmt::format("For 4:2:2, the {}", kTitle), video.format.width, 2);
        const unsigned bits = input.componentWidth;
        // A window that starts after its end is empty.
        std::vector<hls::Argument> arguments{{kInputFormat.offset, codeOf(input)},
                                             {kOutputFormat.offset, codeOf(output)},
                                             {kWidth.offset, video.format.width},
                                             {kHeight.offset, video.format.fieldHeight()},
                                             {kColumnStart.offset, video.format.width},
                                             {kColumnEnd.offset, 0},
                                             {kClampMin.offset, 0},
                                             {kClipMax.offset, lowBits(bits)}};
        const auto matrix = fixedPoint(matrixBetween(input, video.input, output, video.format),
                                       kFractionBits, bits);
        for (size_t row = 0; row < 3; ++row) {
            for (size_t column = 0; column < 4; ++column)
                arguments.push_back({registerAt(row, column, codeOf(input), codeOf(output)).offset,
                                     static_cast<uint32_t>(matrix[row][column])});
        }
        return hls::makeArgumentDriver(kTitle, context.core, std::move(arguments), true);
    }

    Probe probe(RegisterBus& registers, unsigned /*channel*/) const override
    {
        return hls::probeArguments(registers, kTitle);
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        return hls::runningState(registers, kWidth, kHeight);
    }

private:
    /// TDATA has room for three components of `input`, whatever the format.
    void checkBus(const BusFormat& bus, const BusFormat& input) const
    {
        const bool isHalved = bus.family == ColorFamily::Yuv422;
        if (bus.family == ColorFamily::Mono || bus.family == ColorFamily::Yuv420 ||
            (isHalved && (!takes422_ || bus.order[0] != Slot::Y)))
            throw Error(ErrorKind::Settings, "This {} takes RGB and YUV 4:4:4{}, but not {} as {}.",
                        kTitle, takes422_ ? ", and 4:2:2 with luma first" : "",
                        toString(bus.family), quote(toString(bus.order)));
        LaneFormat lanes = LaneFormat::tight(3, input.componentWidth, input.pixelsPerClock);
        if (isHalved && lanes.groupPixels > 1)
            lanes.lanes = 2;
        hls::checkLanes(kTitle, bus, lanes);
    }

    hls::SizeLimits limits_;
    bool takes422_ = true;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    return std::make_shared<CscCore>(table);
}

std::vector<RegisterMap> registerMaps()
{
    return {{"csc", "Video Processing Subsystem, as a colour space converter", kRegisters}};
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    if (module.parameters.number("C_TOPOLOGY") != kConverterTopology)
        return false;
    hls::setSizeKeys(module, table, "C_");
    if (module.parameters.number("C_COLORSPACE_SUPPORT") == kWithoutSubsampling)
        table.set("yuv422", false);
    return true;
}

} // namespace

extern constinit const CoreType kType{"csc",        kTitle,  hls::kConverterChannel, readCore,
                                      registerMaps, nullptr, kVivadoNames,           fromVivado};

} // namespace axv::csc
