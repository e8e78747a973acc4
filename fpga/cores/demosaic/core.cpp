#include "fpga/cores/kit/core.h"

#include "fpga/cores/demosaic/model.h"
#include "fpga/cores/demosaic/registers.h"
#include "fpga/cores/kit/hls/pixel_core.h"

namespace axv::demosaic {

namespace {

constexpr std::array<std::string_view, 1> kVivadoNames{"v_demosaic"};

class DemosaicCore : public Core {
public:
    explicit DemosaicCore(Parameters& table)
        : limits_(hls::SizeLimits::read(table)), phaseIsStated_(table.has("bayer-phase"))
    {
        table.readNamed("bayer-phase", phase_, kPhases);
    }

    BusSettings convert(const BusFormat& input, const BusSettings& stated) const override
    {
        const BusSettings built = stated.orElse(
            {.pixelsPerClock = input.pixelsPerClock, .componentWidth = input.componentWidth});
        hls::checkLanes(kTitle, input,
                        LaneFormat::tight(1, built.componentWidth, built.pixelsPerClock));
        return {.format = StreamFormat::Rgb,
                .pixelsPerClock = built.pixelsPerClock,
                .componentWidth = built.componentWidth,
                .tdataWidth = roundUp(3 * built.componentWidth * built.pixelsPerClock, 8),
                .componentOrder = "gbr"};
    }

    void review(std::string_view name, unsigned /*channel*/, const Wiring& /*wiring*/,
                DesignReview& review) const override
    {
        if (!phaseIsStated_)
            review.needs.push_back(
                fmt::format("The sensor's Bayer phase, as bayer-phase of {}: one of {}. Without "
                            "it, rggb is taken.",
                            name, namesIn(kPhases)));
    }

    std::string_view mosaic() const override { return kPhases[phase_].name; }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return makeLineModel(context);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        limits_.check(kTitle, video.format, context.wiring[0].input);
        // Bayer caps that are sent to it say which mosaic they are.
        const PixelFormat& raw = *video.input.pixels;
        const uint32_t phase =
            raw.bayer && !phaseIsStated_ ? valueIn(kPhases, raw.name).value_or(phase_) : phase_;
        return hls::makeArgumentDriver(kTitle, context.core,
                                       {{kWidth.offset, video.format.width},
                                        {kHeight.offset, video.format.fieldHeight()},
                                        {kBayerPhase.offset, phase}},
                                       true);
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
    bool phaseIsStated_;
    uint32_t phase_ = 0;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    return std::make_shared<DemosaicCore>(table);
}

std::string_view meaningOf(const RegisterField& field, uint32_t value)
{
    return field.name == kPhaseField[0].name && value < kPhases.size() ? kPhases[value].name : "";
}

std::vector<RegisterMap> registerMaps()
{
    return {{"demosaic", "Sensor Demosaic", kRegisters, meaningOf}};
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    hls::setSizeKeys(module, table);
    table.set("stream-format", "rgb");
    return true;
}

} // namespace

extern constinit const CoreType kType{"demosaic",   kTitle,  hls::kConverterChannel, readCore,
                                      registerMaps, nullptr, kVivadoNames,           fromVivado};

} // namespace axv::demosaic
