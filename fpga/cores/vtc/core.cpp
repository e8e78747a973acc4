#include "fpga/cores/vtc/core.h"

#include <algorithm>

#include "fpga/cores/kit/bus_error.h"
#include "fpga/cores/kit/plain_timing.h"
#include "fpga/cores/vtc/driver.h"
#include "fpga/cores/vtc/model.h"
#include "fpga/cores/vtc/registers.h"
#include "fpga/cores/vtc/standard_registers.h"
#include "fpga/video/modes.h"

namespace axv::vtc {

namespace {

constexpr unsigned kSupportedMajor = 6;

constexpr std::array kChannels{ChannelSpec{.output = Port::Timing, .hasRegisters = true}};
constexpr std::array kChannelsWithoutRegisters{ChannelSpec{.output = Port::Timing}};
/// Until a clock generator drives it.
constexpr uint64_t kUsualClockHz = 148'500'000;

class WiredModel : public CoreModel, private TimingModel {
public:
    WiredModel(Scheduler& scheduler, const Config& config)
        : model_(scheduler, kUsualClockHz, config), hasRegisters_(config.hasRegisters)
    {
        model_.generator().setClockEnable([] { return false; });
    }

    std::optional<CoreAccess> access(unsigned /*channel*/) override
    {
        return hasRegisters_ ? std::optional(model_.access()) : std::nullopt;
    }
    bool interrupting(unsigned /*channel*/) const override { return model_.interrupting(); }
    void holdInReset(bool held) override { model_.holdInReset(held); }
    TimingModel* timing() override { return this; }

private:
    TimingDetector& detector() override { return model_.detector(); }

    void drive(StreamSink& input, std::function<bool()> clockEnable) override
    {
        model_.generator().output().connect(input);
        model_.generator().setClockEnable(std::move(clockEnable));
    }

    void followClock(std::function<uint64_t()> clockHz) override
    {
        clock_ = clockHz;
        model_.generator().followClock(std::move(clockHz));
    }

    RasterPlan programmed(const RasterPlan& wanted, unsigned pixelsPerClock) override
    {
        const TimingWords words = model_.generator().selectedWords();
        RasterPlan plan{inPixels(timingOf(words).value(), pixelsPerClock), signalsOf(words)};
        // No register holds the clock, the line on which a recording starts, or which pins are
        // wired.
        plan.timing.pixelClockHz = clock_ ? clock_() * pixelsPerClock : wanted.timing.pixelClockHz;
        plan.timing.vsyncLine = wanted.timing.vsyncLine;
        plan.signals.driven = wanted.signals.driven;
        return plan;
    }

    VtcModel model_;
    bool hasRegisters_;
    std::function<uint64_t()> clock_;
};

class GeneratorStage : public Stage {
public:
    GeneratorStage(const CoreAccess& core, unsigned pixelsPerClock, const RasterPlan& raster,
                   const Encoding& encoding)
        : driver_(core, pixelsPerClock), raster_(raster), encoding_(encoding)
    {
        checkTiming(raster.timing);
        checkFitsCore(raster.timing, pixelsPerClock);
    }

    void holdInReset(bool held) override { driver_.control().holdInReset(held); }
    void start() override { driver_.startGenerator(raster_.timing, encoding_, raster_.signals); }
    void stop() override { driver_.stopGenerator(); }

private:
    VtcDriver driver_;
    RasterPlan raster_;
    Encoding encoding_;
};

class Sensor : public InputSensor {
public:
    explicit Sensor(const DriverContext& context)
        : driver_(context.core.access, context.wiring[0].input.pixelsPerClock)
    {
    }

    void start() override
    {
        // Without its clock a read is a signal, but a write may stop the kernel.
        (void)driver_.control().version();
        driver_.control().reset();
        driver_.startDetector();
    }
    /// A cable that was out for a moment has reset it.
    void resume()
    {
        if (!driver_.isDetecting())
            start();
    }
    WaitResult awaitLock(Nanoseconds timeout) override
    {
        resume();
        return driver_.awaitLock(timeout);
    }
    bool takeLockLoss() override { return driver_.takeLockLoss() || !driver_.isDetecting(); }

    std::optional<VideoHints> video() override
    {
        const auto whole = driver_.detectedTiming();
        const auto timing = whole ? whole : driver_.detectedPicture();
        if (!timing)
            return std::nullopt;
        VideoHints hints{.width = timing->width,
                         .height = timing->height,
                         .scan = timing->interlaced ? Scan::Interleaved : Scan::Progressive};
        // A detector counts clocks and does not time them, so the rate is the standard's.
        if (const auto modes = modesMatching(*timing); whole && !modes.empty())
            hints.rate = modes.front().rate;
        return hints;
    }

private:
    VtcDriver driver_;
};

/// The core that a detector serves passes nothing on without its lock, so it is never stopped.
class DetectorStage : public Stage {
public:
    DetectorStage(const DriverContext& context, const VideoFormat& format) : sensor_(context)
    {
        // A timing that it cannot count would never lock.
        const unsigned pixelsPerClock = context.wiring[0].input.pixelsPerClock;
        checkFitsCore(plainTiming(format, pixelsPerClock, 1), pixelsPerClock);
    }

    void start() override
    {
        try {
            sensor_.resume();
        } catch (const BusError&) {
            // The cable is out. Whoever watches the input starts the detector when it is back.
        }
    }

private:
    Sensor sensor_;
};

bool detects(const Wiring& wiring)
{
    return wiring[0].serves->input == Port::Clocked;
}

class VtcCore : public Core {
public:
    explicit VtcCore(const Config& config = {}) : config_(config) {}

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        if (wiring[0].serves == nullptr)
            return;
        if (detects(wiring) && !config_.hasDetector)
            table.refuse("detector", "It serves clocked input, but was built without a detector.");
        if (!detects(wiring) && !config_.hasGenerator)
            table.refuse("generator", "It must make a raster, but was built without a generator.");
        if (!detects(wiring) && !config_.hasRegisters && !config_.builtIn)
            table.refuse("mode", "It is missing, and without registers the core has no other.");
    }

    void limitDisplay(DisplayLimits& limits) const override
    {
        if (!config_.hasRegisters)
            limits.raster = config_.builtIn;
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<WiredModel>(context.scheduler, config_);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        if (detects(context.wiring))
            return std::make_unique<DetectorStage>(context, video.format);
        const BusFormat& bus = context.wiring[0].output;
        if (video.raster)
            checkCounters(video.raster->timing, bus.pixelsPerClock);
        if (context.wiring[0].serves->output == Port::Clocked)
            return std::make_unique<GeneratorStage>(context.core.access, bus.pixelsPerClock,
                                                    video.raster.value(),
                                                    Encoding{bus.format, bus.componentWidth});
        return std::make_unique<GeneratorStage>(
            context.core.access, bus.pixelsPerClock,
            RasterPlan{plainTiming(video.field(), bus.pixelsPerClock, 1)}, Encoding());
    }

    std::unique_ptr<InputSensor> makeSensor(const DriverContext& context) const override
    {
        return detects(context.wiring) ? std::make_unique<Sensor>(context) : nullptr;
    }

    Probe probe(RegisterBus& registers, unsigned /*channel*/) const override
    {
        const uint32_t word = registers.read(ug934::kVersion.offset);
        const bool fits = ug934::kVersionMajor.in(word) == kSupportedMajor;
        return {"a version 6 timing controller", fits ? "" : readingOf(ug934::kVersion, word),
                "version 6 timing controller"};
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        const uint32_t control = registers.read(kControl.offset);
        const auto sizeIn = [&registers](const Register& reg) {
            const uint32_t word = registers.read(reg.offset);
            return fmt::format("{} clocks by {} lines", kActiveSizeFields[0].in(word),
                               kActiveSizeFields[1].in(word));
        };
        if (kGenEnable.isSetIn(control))
            return "generating " + sizeIn(inGenerator(kActiveSize));
        if (kLocked.isSetIn(registers.read(kTimingStatus.offset)))
            return "locked to " + sizeIn(kActiveSize);
        return kDetEnable.isSetIn(control) ? "detecting, without a lock" : "stopped";
    }

private:
    void checkCounters(const VideoTiming& timing, unsigned pixelsPerClock) const
    {
        if (timing.htotal() / pixelsPerClock > config_.maxClocks ||
            timing.fieldLines(0) > config_.maxLines)
            throw Error(ErrorKind::Format,
                        "The timing controller was built with a max-clocks of {} and a max-lines "
                        "of {}, which is too few for {}.",
                        std::min(config_.maxClocks, kLargestCount),
                        std::min(config_.maxLines, kLargestCount), toString(timing));
    }

    Config config_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    table.checkVersion(kSupportedMajor, kSupportedMajor);
    Config config;
    std::string mode;
    table.read("axi4-lite", config.hasRegisters);
    table.read("generator", config.hasGenerator);
    table.read("detector", config.hasDetector);
    table.read("max-clocks", config.maxClocks, 1);
    table.read("max-lines", config.maxLines, 1);
    table.read("mode", mode);
    if (table.has("mode"))
        table.blaming("mode", [&] {
            config.builtIn = parseMode(mode).timing;
            checkFitsCore(*config.builtIn, 1);
        });
    return std::make_shared<VtcCore>(config);
}

std::string_view meaningOf(const RegisterField& field, uint32_t value)
{
    constexpr std::array kDepths{"8 bits", "10 bits", "12 bits", "16 bits"};
    if (field.name == kVideoFormat.name)
        return nameIn(kStreamFormatNames, static_cast<StreamFormat>(value));
    return field.name == kNbits.name ? kDepths.at(value) : "";
}

std::vector<RegisterMap> registerMaps()
{
    // UG934's names for the timing registers stand for the timing generator's.
    return {{"vtc", "VTC", kRegisters, meaningOf, "GEN_"},
            {"ug934", "UG934", standard::kRegisters, meaningOf}};
}

constexpr std::array<std::string_view, 1> kVivadoNames{"v_tc"};

/// The generator's raster as a modeline. Empty if the parameters make none.
std::string builtInMode(const VivadoParameters& parameters)
{
    const auto value = [&parameters](std::string_view name) {
        return parameters.number(fmt::format("C_GEN_{}", name)).value_or(0);
    };
    const uint64_t fields = value("INTERLACED") != 0 ? 2 : 1;
    const uint64_t lines = value("F0_VFRAME_SIZE") + (fields - 1) * value("F1_VFRAME_SIZE");
    // The core counts vsync from the line in which hsync begins. No parameter has the clock, so
    // it is that of 60 fields a second.
    std::string modeline = fmt::format(
        "{:.6f} {} {} {} {} {} {} {} {} {}hsync {}vsync{}",
        static_cast<double>(value("HFRAME_SIZE") * lines * 60) / static_cast<double>(fields) / 1e6,
        value("HACTIVE_SIZE"), value("HSYNC_START"), value("HSYNC_END"), value("HFRAME_SIZE"),
        value("VACTIVE_SIZE") * fields, (value("F0_VSYNC_VSTART") + 1) * fields,
        (value("F0_VSYNC_VEND") + 1) * fields, lines, value("HSYNC_POLARITY") != 0 ? '+' : '-',
        value("VSYNC_POLARITY") != 0 ? '+' : '-', fields == 2 ? " interlace" : "");
    try {
        checkFitsCore(parseModeline(modeline), 1);
    } catch (const Error&) {
        return {};
    }
    return modeline;
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    const VivadoParameters& parameters = module.parameters;
    const auto setOption = [&](std::string_view key, std::string_view name) {
        if (parameters.number(name) == 0U)
            table.set(key, false);
    };
    table.set("version", module.version);
    setOption("axi4-lite", "C_HAS_AXI4_LITE");
    setOption("generator", "C_GENERATE_EN");
    setOption("detector", "C_DETECT_EN");
    table.set("max-clocks", parameters.number("C_MAX_PIXELS"));
    table.set("max-lines", parameters.number("C_MAX_LINES"));
    if (const std::string mode = builtInMode(parameters);
        !mode.empty() && parameters.number("C_GENERATE_EN") != 0U)
        table.set("mode", mode);
    return true;
}

const CoreType& asBuilt(Parameters& table)
{
    static const CoreType kWithoutRegisters = withoutRegisters(kType, kChannelsWithoutRegisters);
    bool hasRegisters = true;
    table.read("axi4-lite", hasRegisters);
    return hasRegisters ? kType : kWithoutRegisters;
}

} // namespace

constinit const CoreType kType{.kind = "vtc",
                               .title = "timing controller",
                               .channels = kChannels,
                               .read = readCore,
                               .registerMaps = registerMaps,
                               .vivadoNames = kVivadoNames,
                               .fromVivado = fromVivado,
                               .asBuilt = asBuilt};

std::shared_ptr<const Core> makeCore()
{
    return std::make_shared<VtcCore>();
}

} // namespace axv::vtc
