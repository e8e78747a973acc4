#include "fpga/cores/vtc/core.h"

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

class WiredModel : public CoreModel, private TimingModel {
public:
    explicit WiredModel(Scheduler& scheduler) : model_(scheduler)
    {
        model_.generator().setClockEnable([] { return false; });
    }

    std::optional<CoreAccess> access(unsigned /*channel*/) override { return model_.access(); }
    bool interrupting(unsigned /*channel*/) const override { return model_.interrupting(); }
    TimingModel* timing() override { return this; }

private:
    TimingDetector& detector() override { return model_.detector(); }

    void drive(StreamSink& input, std::function<bool()> clockEnable) override
    {
        model_.generator().output().connect(input);
        model_.generator().setClockEnable(std::move(clockEnable));
    }

    RasterPlan programmed(const RasterPlan& wanted, unsigned pixelsPerClock) override
    {
        const TimingWords words = model_.generator().selectedWords();
        RasterPlan plan{inPixels(timingOf(words).value(), pixelsPerClock), signalsOf(words)};
        // No register holds the clock, the line on which a recording starts, or which pins are
        // wired.
        plan.timing.pixelClockHz = wanted.timing.pixelClockHz;
        plan.timing.vsyncLine = wanted.timing.vsyncLine;
        plan.signals.driven = wanted.signals.driven;
        return plan;
    }

    VtcModel model_;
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
        driver_.control().reset();
        driver_.startDetector();
    }
    WaitResult awaitLock(Nanoseconds timeout) override { return driver_.awaitLock(timeout); }
    bool takeLockLoss() override { return driver_.takeLockLoss(); }

    std::optional<VideoHints> video() override
    {
        const auto timing = driver_.detectedTiming();
        if (!timing)
            return std::nullopt;
        VideoHints hints{.width = timing->width,
                         .height = timing->height,
                         .scan = timing->interlaced ? Scan::Interleaved : Scan::Progressive};
        // A detector counts clocks and does not time them, so the rate is the standard's.
        if (const auto modes = modesMatching(*timing); !modes.empty())
            hints.rate = modes.front().rate;
        return hints;
    }

private:
    VtcDriver driver_;
};

/// The core that a detector serves passes nothing on without its lock, so it is never stopped.
class DetectorStage : public Stage {
public:
    DetectorStage(const DriverContext& context, const VideoFormat& format)
        : registers_(context.core.access.registers), sensor_(context)
    {
        // A timing that it cannot count would never lock.
        const unsigned pixelsPerClock = context.wiring[0].input.pixelsPerClock;
        checkFitsCore(plainTiming(format, pixelsPerClock, 1), pixelsPerClock);
    }

    void start() override
    {
        if (!kDetEnable.isSetIn(registers_.read(kControl.offset)))
            sensor_.start();
    }

private:
    RegisterBus& registers_;
    Sensor sensor_;
};

bool detects(const Wiring& wiring)
{
    return wiring[0].serves->input == Port::Clocked;
}

class VtcCore : public Core {
public:
    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<WiredModel>(context.scheduler);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        if (detects(context.wiring))
            return std::make_unique<DetectorStage>(context, video.format);
        const BusFormat& bus = context.wiring[0].output;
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
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    table.checkVersion(kSupportedMajor, kSupportedMajor);
    return makeCore();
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

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    table.set("version", module.version);
    return true;
}

} // namespace

constinit const CoreType kType{.kind = "vtc",
                               .title = "timing controller",
                               .channels = kChannels,
                               .read = readCore,
                               .registerMaps = registerMaps,
                               .vivadoNames = kVivadoNames,
                               .fromVivado = fromVivado};

std::shared_ptr<const Core> makeCore()
{
    return std::make_shared<VtcCore>();
}

} // namespace axv::vtc
