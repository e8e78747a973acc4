#include "fpga/cores/kit/core.h"

#include "fpga/cores/kit/ug934/vivado_bus.h"
#include "fpga/cores/tpg/driver.h"
#include "fpga/cores/tpg/model.h"
#include "fpga/cores/tpg/registers.h"

namespace axv::tpg {

extern const CoreType kType;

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
constexpr std::array kChannelsWithoutRegisters{
    ChannelSpec{.input = Port::Stream, .output = Port::Stream, .takesTiming = true, .draws = true}};

/// What a core without AXI4-Lite sends.
struct BuiltInPicture {
    unsigned width = 0;
    unsigned height = 0;
    Pattern pattern = Pattern::ColorBars;
};

struct PatternGroup {
    std::string_view key;
    std::string_view vivadoName;
    bool TpgConfig::*isBuilt;
};

constexpr std::array<PatternGroup, 5> kPatternGroups{{
    {"solid-colors", "SOLID_COLOR", &TpgConfig::hasSolidColors},
    {"ramps", "RAMP", &TpgConfig::hasRamps},
    {"color-bars", "COLOR_BAR", &TpgConfig::hasColorBars},
    {"zone-plate", "ZONE_PLATE", &TpgConfig::hasZonePlate},
    {"foreground", "FOREGROUND", &TpgConfig::hasForeground},
}};

class WiredModel : public CoreModel {
public:
    WiredModel(const ModelContext& context, const TpgConfig& config,
               const std::optional<BuiltInPicture>& builtIn)
        : model_(context.scheduler, config), hasRegisters_(!builtIn)
    {
        if (!builtIn)
            return;
        writeSetup(config,
                   {.width = builtIn->width,
                    .height = builtIn->height,
                    .family = config.bus.family,
                    .settings = {.pattern = builtIn->pattern}},
                   model_);
        model_.write(ug934::kControl.offset, ug934::kSwEnable.mask() | ug934::kRegUpdate.mask());
    }

    std::optional<CoreAccess> access(unsigned /*channel*/) override
    {
        return hasRegisters_ ? std::optional(model_.access()) : std::nullopt;
    }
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
        model_.followInput(surroundings.followsInput);
    }

private:
    TpgModel model_;
    bool hasRegisters_;
};

class TpgStage : public Stage {
public:
    TpgStage(const ClaimedCore& core, const TpgConfig& config, const StageVideo& video)
        : driver_(core.access, config, core.reset), field_(video.field()), pattern_(video.pattern)
    {
        driver_.check(field_, pattern_);
    }

    void holdInReset(bool held) override { driver_.holdInReset(held); }
    void start() override { driver_.setUp(field_, pattern_); }
    void launch(bool once) override { driver_.launch(once); }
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
    TpgCore(TpgConfig config, const std::optional<BuiltInPicture>& builtIn)
        : config_(std::move(config)), builtIn_(builtIn)
    {
    }

    VideoHints fixedVideo() const override
    {
        return builtIn_ ? VideoHints{.width = builtIn_->width, .height = builtIn_->height}
                        : VideoHints{};
    }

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
        return std::make_unique<WiredModel>(context, configFor(context.wiring), builtIn_);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        return std::make_unique<TpgStage>(context.core, configFor(context.wiring), video);
    }

    RegisterTable registers() const override { return registerTable(config_.version); }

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
    std::optional<BuiltInPicture> builtIn_;
};

bool hasRegisters(Parameters& table)
{
    bool has = true;
    table.read("axi4-lite", has);
    return has;
}

BuiltInPicture readBuiltIn(Parameters& table, const TpgConfig& config)
{
    if (config.isHls())
        table.refuse("axi4-lite", "Versions 7 and 8 always have registers.");
    BuiltInPicture picture;
    for (const std::string_view key : {"width", "height"}) {
        if (!table.has(key))
            table.refuse(key, "It is missing, and without registers the core has only one size.");
    }
    table.read("width", picture.width, config.minSide(), config.maxWidth);
    table.read("height", picture.height, config.minSide(), config.maxHeight);
    table.readNamed("pattern", picture.pattern, kPatternNames);
    return picture;
}

std::shared_ptr<const Core> readCore(Parameters& table)
{
    TpgConfig config;
    table.readVersion(config.version, kFirstVersion, kLastVersion);
    table.read("max-width", config.maxWidth);
    table.read("max-height", config.maxHeight);
    for (const PatternGroup& group : kPatternGroups)
        table.read(group.key, config.*group.isBuilt);
    return std::make_shared<TpgCore>(
        config, hasRegisters(table) ? std::nullopt : std::optional(readBuiltIn(table, config)));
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
    for (const PatternGroup& group : kPatternGroups) {
        if (module.parameters.number(group.vivadoName) == 0U)
            table.set(group.key, false);
    }
    if (module.parameters.number("C_HAS_AXI4_LITE") == 0U) {
        table.set("axi4-lite", false);
        table.set("width", module.parameters.number("C_ACTIVE_COLS"));
        table.set("height", module.parameters.number("C_ACTIVE_ROWS"));
    }
    return true;
}

const CoreType& asBuilt(Parameters& table)
{
    static const CoreType kWithoutRegisters = withoutRegisters(kType, kChannelsWithoutRegisters);
    return hasRegisters(table) ? kType : kWithoutRegisters;
}

} // namespace

extern constinit const CoreType kType{.kind = "tpg",
                                      .title = "TPG",
                                      .channels = kChannels,
                                      .read = readCore,
                                      .registerMaps = registerMaps,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado,
                                      .asBuilt = asBuilt};

} // namespace axv::tpg
