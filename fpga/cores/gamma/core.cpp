#include "fpga/cores/kit/core.h"

#include "fpga/cores/gamma/model.h"
#include "fpga/cores/gamma/registers.h"
#include "fpga/cores/kit/hls/pixel_core.h"

namespace axv::gamma {

namespace {

constexpr std::array<std::string_view, 1> kVivadoNames{"v_gamma_lut"};

constexpr std::array kChannels{ChannelSpec{
    .input = Port::Stream, .output = Port::Stream, .hasRegisters = true, .reset = ResetPin::Own}};

class GammaCore : public Core {
public:
    explicit GammaCore(Parameters& table) : limits_(hls::SizeLimits::read(table)) {}

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        const BusFormat& bus = wiring[0].input;
        if (bus.componentWidth != 8 && bus.componentWidth != kMostBits)
            table.refuse("component-width",
                         fmt::format("A {} has 8 or 10 bits, not {}.", kTitle, bus.componentWidth));
        table.blaming("stream-format", [&bus] {
            hls::checkLanes(kTitle, bus,
                            LaneFormat::tight(3, bus.componentWidth, bus.pixelsPerClock));
        });
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return makeLineModel(context);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        const BusFormat& bus = context.wiring[0].input;
        limits_.check(kTitle, video.format, bus);
        std::vector<hls::Argument> arguments{
            {kWidth.offset, video.format.width},
            {kHeight.offset, video.format.fieldHeight()},
            {kVideoFormat.offset, bus.family == ColorFamily::Rgb ? 0U : 1U}};
        for (const Register& lut : kTables) {
            for (uint32_t entry = 0; entry < 1U << bus.componentWidth; entry += 2)
                arguments.push_back(
                    {lut.offset + 2 * entry, kEntries[0].of(entry) | kEntries[1].of(entry + 1)});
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
    hls::SizeLimits limits_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    return std::make_shared<GammaCore>(table);
}

std::vector<RegisterMap> registerMaps()
{
    return {{"gamma", "Gamma LUT", kRegisters}};
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    hls::setSizeKeys(module, table);
    return true;
}

} // namespace

extern constinit const CoreType kType{"gamma",      kTitle,  kChannels,    readCore,
                                      registerMaps, nullptr, kVivadoNames, fromVivado};

} // namespace axv::gamma
