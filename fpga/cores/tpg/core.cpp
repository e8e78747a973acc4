#include "fpga/cores/kit/core.h"

#include "fpga/cores/kit/ug934/vivado_bus.h"
#include "fpga/cores/tpg/driver.h"
#include "fpga/cores/tpg/model.h"
#include "fpga/cores/tpg/registers.h"

namespace axv::tpg {

namespace {

constexpr unsigned kFirstVersion = 4;
constexpr unsigned kLastClassicVersion = 6;
constexpr unsigned kLastVersion = 8;

constexpr std::array kChannels{ChannelSpec{.input = Port::Stream,
                                           .output = Port::Stream,
                                           .hasRegisters = true,
                                           .takesTiming = true,
                                           .draws = true,
                                           .reset = ResetPin::Own}};

class WiredModel : public CoreModel {
public:
    WiredModel(const ModelContext& context, const TpgConfig& config)
        : model_(context.scheduler, config)
    {
    }

    std::optional<CoreAccess> access(unsigned /*channel*/) override { return model_.access(); }
    bool interrupting(unsigned /*channel*/) const override { return model_.interrupting(); }
    void holdInReset(bool held) override { model_.holdInReset(held); }
    StreamSink* input(unsigned /*channel*/) override { return &model_.input(); }
    void connect(unsigned /*channel*/, StreamSink& output) override
    {
        model_.output().connect(output);
    }
    void adapt(const ModelSurroundings& surroundings) override
    {
        model_.setColorimetry(surroundings.colorimetry);
        model_.startCountAt(surroundings.firstFrame);
        model_.setFramePeriod(surroundings.framePeriod);
    }

private:
    TpgModel model_;
};

class TpgStage : public Stage {
public:
    TpgStage(const ClaimedCore& core, const TpgConfig& config, const StageVideo& video)
        : driver_(core.access, config, core.reset), field_(video.field()), pattern_(video.pattern)
    {
        driver_.check(field_, pattern_);
    }

    void holdInReset(bool held) override { driver_.holdInReset(held); }
    void start() override { driver_.start(field_, pattern_); }
    void stop() override { driver_.stop(); }

    void setPattern(const PatternSettings& pattern) override
    {
        if (pattern == pattern_)
            return;
        driver_.configure(field_, pattern);
        pattern_ = pattern;
    }

    void takeFaults(std::vector<Fault>& faults) override
    {
        // It passes an early end on to the DMA, which knows the size too, but hides a late one.
        for (Fault& fault : driver_.takeFaults()) {
            if (fault.kind == FaultKind::EolLate || fault.kind == FaultKind::SofLate)
                faults.push_back(std::move(fault));
        }
    }

private:
    TpgDriver driver_;
    VideoFormat field_;
    PatternSettings pattern_;
};

class TpgCore : public Core {
public:
    explicit TpgCore(TpgConfig config) : config_(std::move(config)) {}

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        if (!table.has("version"))
            table.refuse(
                "version",
                "It is missing, and the registers of versions 4 to 6 are not those of 7 and 8.");
        if (table.has("reset-gpio") && !config_.isHls())
            table.refuse("reset-gpio", "Versions 4 to 6 are reset through a register.");
        if (const auto problem = configFor(wiring).check())
            table.refuse(problem->parameter, problem->message);
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<WiredModel>(context, configFor(context.wiring));
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        return std::make_unique<TpgStage>(context.core, configFor(context.wiring), video);
    }

    Probe probe(RegisterBus& registers, unsigned /*channel*/) const override
    {
        const uint32_t word = registers.read(ug934::kVersion.offset);
        const std::string identity = fmt::format("version {} TPG", config_.version);
        return {"a " + identity,
                config_.mayHaveVersionWord(word) ? "" : readingOf(ug934::kVersion, word), identity};
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        const RegisterField& run = config_.isHls() ? hls::kAutoRestart : ug934::kSwEnable;
        return run.isSetIn(registers.read(ug934::kControl.offset)) ? "running" : "stopped";
    }

private:
    TpgConfig configFor(const Wiring& wiring) const
    {
        TpgConfig config = config_;
        config.bus = wiring[0].output;
        config.hasInput = wiring[0].isFed;
        if (wiring[0].clockHz != 0)
            config.clockHz = wiring[0].clockHz;
        return config;
    }

    TpgConfig config_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    TpgConfig config;
    table.readVersion(config.version, kFirstVersion, kLastVersion);
    table.read("max-width", config.maxWidth);
    table.read("max-height", config.maxHeight);
    return std::make_shared<TpgCore>(config);
}

std::string_view meaningOf(const RegisterField& field, uint32_t value)
{
    // Those of versions 7 and 8 that we do not draw.
    constexpr std::array<Named<uint32_t>, 5> kOthers{{{13, "color-sweep (v7 and v8)"},
                                                      {16, "pseudo-random"},
                                                      {17, "DisplayPort color ramp"},
                                                      {18, "DisplayPort vertical lines"},
                                                      {19, "DisplayPort color square"}}};
    if (field.name != kPattern.name)
        return {};
    const std::string_view name = nameIn(kOthers, value);
    return name != "unknown" ? name : nameIn(kPatternNames, static_cast<Pattern>(value));
}

std::vector<RegisterMap> registerMaps()
{
    const auto map = [](std::string_view name, unsigned version) {
        return RegisterMap{name, version <= kLastClassicVersion ? "TPG v4-v6" : "TPG v7/v8",
                           registerTable(version), meaningOf};
    };
    return {map("tpg", 6),  map("tpg", 8),  map("tpg4", 4), map("tpg5", 5),
            map("tpg6", 6), map("tpg7", 7), map("tpg8", 8)};
}

constexpr std::array<std::string_view, 1> kVivadoNames{"v_tpg"};

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    table.set("version", module.version);
    ug934::setBusFromVivado(module, "C_M_AXIS_", table);
    table.set("pixels-per-clock", module.parameters.number("SAMPLES_PER_CLOCK"));
    table.set("component-width", module.parameters.number("MAX_DATA_WIDTH"));
    table.set("max-width", module.parameters.number("MAX_COLS"));
    table.set("max-height", module.parameters.number("MAX_ROWS"));
    return true;
}

} // namespace

extern constinit const CoreType kType{.kind = "tpg",
                                      .title = "TPG",
                                      .channels = kChannels,
                                      .read = readCore,
                                      .registerMaps = registerMaps,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::tpg
