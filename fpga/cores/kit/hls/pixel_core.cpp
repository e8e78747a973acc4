#include "fpga/cores/kit/hls/pixel_core.h"

#include <algorithm>

#include "fpga/base/text.h"
#include "fpga/cores/kit/hls/control_driver.h"

namespace axv::hls {

namespace {

class ArgumentDriver : public Stage {
public:
    ArgumentDriver(std::string_view title, const ClaimedCore& core, std::vector<Argument> arguments,
                   bool hasControl)
        : title_(title), registers_(core.access.registers), control_(core.access, core.reset),
          arguments_(std::move(arguments)), hasControl_(hasControl)
    {
    }

    void holdInReset(bool held) override { control_.holdInReset(held); }

    void start() override
    {
        for (const Argument& argument : arguments_)
            registers_.write(argument.offset, argument.value);
    }

    void launch(bool once) override
    {
        if (hasControl_)
            control_.launch(once);
    }

    void stop() override
    {
        if (hasControl_)
            control_.stopAfterFrame();
    }

    std::string whyStuck() override
    {
        constexpr uint32_t kGoing = kApStart.mask() | kAutoRestart.mask();
        if (!hasControl_ || (registers_.read(kApCtrl.offset) & kGoing) != 0)
            return {};
        return fmt::format("The {} is not started, so it holds TREADY low.", title_);
    }

private:
    std::string_view title_;
    RegisterBus& registers_;
    ControlDriver control_;
    std::vector<Argument> arguments_;
    bool hasControl_;
};

} // namespace

std::unique_ptr<Stage> makeArgumentDriver(std::string_view title, const ClaimedCore& core,
                                          std::vector<Argument> arguments, bool hasControl)
{
    return std::make_unique<ArgumentDriver>(title, core, std::move(arguments), hasControl);
}

Probe probeArguments(RegisterBus& registers, std::string_view title)
{
    constexpr Register kFirstArgument{"", 0x10, kHalfWord};
    const uint32_t word = registers.read(kFirstArgument.offset);
    return {fmt::format("a {}", title),
            word > kHalfWord[0].max() ? readingOf(kFirstArgument, word) : "", std::string(title)};
}

std::string runningState(RegisterBus& registers, const Register& width, const Register& height)
{
    if (!kAutoRestart.isSetIn(registers.read(kApCtrl.offset)))
        return "stopped";
    return fmt::format("running, {}x{}", registers.read(width.offset),
                       registers.read(height.offset));
}

void checkLanes(std::string_view title, const BusFormat& bus, const LaneFormat& lanes)
{
    // Above a lone pixel, empty places are padding.
    const bool hasPlaces = bus.order.size() == lanes.lanes ||
                           (lanes.groupPixels == 1 && bus.order.size() < lanes.lanes);
    const bool hasBits =
        std::ranges::all_of(bus.slotWidths, [&lanes](unsigned bits) { return bits == lanes.bits; });
    if (!hasPlaces || !hasBits || bus.runOnWidth != 0 || LaneFormat::on(bus, lanes.lanes) != lanes)
        throw Error(ErrorKind::Settings,
                    "The {} has {} of {} bits at {} a clock, in a TDATA of {} bits. The stream "
                    "has {} of {} bits at {} a clock, in {} bits.",
                    title, counted(lanes.lanes, "component"), lanes.bits,
                    counted(lanes.groupPixels, "pixel"), lanes.beatBytes * 8, bus.order.size(),
                    bus.componentWidth, bus.pixelsPerClock,
                    bus.runOnWidth != 0 ? bus.runOnWidth : bus.tdataWidth);
}

void checkByteLanes(std::string_view title, const BusFormat& bus)
{
    checkLanes(title, bus, LaneFormat::tight(3, 8, std::min(bus.pixelsPerClock, 2U)));
}

void checkWidthStep(std::string_view subject, unsigned width, unsigned pixels)
{
    if (width % pixels != 0)
        throw Error(ErrorKind::Format,
                    "{} takes {} pixels at once, so the width must be a multiple of {}, but it is "
                    "{}.",
                    subject, pixels, pixels, width);
}

SizeLimits SizeLimits::read(Parameters& table)
{
    SizeLimits most;
    table.read("max-width", most.width, 1, kHalfWord[0].max());
    table.read("max-height", most.height, 1, kHalfWord[0].max());
    return most;
}

void SizeLimits::check(std::string_view title, const VideoFormat& video, const BusFormat& bus) const
{
    if (video.width > width || video.fieldHeight() > height)
        throw Error(ErrorKind::Format,
                    "The {} was built for at most {}x{} (max-width and max-height), but the video "
                    "is {}x{}.",
                    title, width, height, video.width, video.fieldHeight());
    checkWidthStep(fmt::format("The {}", title), video.width, bus.pixelsPerClock);
}

void setSizeKeys(const VivadoModule& module, Parameters& table, const std::string& prefix)
{
    const VivadoParameters& built = module.parameters;
    table.set("max-width", built.number(prefix + "MAX_COLS"));
    table.set("max-height", built.number(prefix + "MAX_ROWS"));
    table.set("component-width", built.number(prefix + "MAX_DATA_WIDTH"));
    table.set("pixels-per-clock", built.number(prefix + "SAMPLES_PER_CLOCK"));
    table.set("pixels-per-clock", built.number(prefix + "SAMPLES_PER_CLK"));
}

bool hasOnlyRegisters(const VivadoModule& module, RegisterTable table)
{
    return std::ranges::all_of(module.registers, [table](const NamedRegister& named) {
        return std::ranges::count(table, named.offset, &Register::offset) != 0;
    });
}

} // namespace axv::hls
