#include "tests/kernel/rig/design.h"

#include <algorithm>
#include <array>

#include "fpga/cores/tpg/model.h"
#include "fpga/cores/vtc/model.h"
#include "fpga/design/board_file.h"
#include "tests/kernel/rig/control.h"

namespace axv::rig {

namespace {

constexpr unsigned kFramesPerSecond = 60;
/// Of the read channel: 48 lines take 24 ms.
constexpr std::chrono::microseconds kLinePeriod{500};
constexpr unsigned kDisplayRate = 30;
constexpr uint32_t kGeneratorHsize = 0x70;
constexpr uint32_t kGeneratorVsize = 0x74;

/// Those without a name are the rig's own registers and its GPIO.
constexpr std::array kWindows{"",
                              "vdma.yuv.write",
                              "tpg.yuv",
                              "vtc.yuv",
                              "vdma.rgb.write",
                              "tpg.rgb",
                              "vtc.rgb",
                              "vdma.loop.write",
                              "tpg.loop",
                              "vtc.loop",
                              "vdma.hls.write",
                              "tpg.hls",
                              "vtc.hls",
                              "",
                              "vdma.video.write",
                              "vtc.generator",
                              "vtc.detector",
                              "vdma.offload.write",
                              "tpg.deep",
                              "frmbuf-wr.planar"};
constexpr uint32_t kGpioWindow = 0x0d;
constexpr std::array kInterruptLines{"vdma.yuv.write",     "vdma.rgb.write",   "vdma.loop.write",
                                     "vdma.loop.read",     "vdma.video.write", "vdma.video.read",
                                     "vdma.offload.write", "vdma.offload.read"};
constexpr std::array kGpioLines{"tpg-reset", "ip-reset", "frmbuf-reset"};
constexpr uint32_t kInverterReset = 2;
/// The look-alikes share it with a channel whose interrupt their machine does not use.
constexpr unsigned kLookAlikeLine = 1;

/// Pictures of any size come at one rate, so that small ones do not swamp the guest.
void tuneClock(VtcModel& vtc, unsigned framesPerSecond)
{
    const uint64_t clocks =
        uint64_t{vtc.read(kGeneratorHsize) & 0xffff} * (vtc.read(kGeneratorVsize) & 0xffff);
    vtc.generator().setClock(std::max<uint64_t>(clocks, 1) * framesPerSecond);
}

} // namespace

Fpga::Fpga(EmulatedFabric& fabric, bool linuxDma)
    : fabric_(fabric), design_(readDesign(AXV_RIG_DESIGN)), linuxDma_(linuxDma)
{
    fabric.build(design_, design_.endpoints(), *this,
                 [this](const Connection& connection, StreamSink& to) -> StreamSink& {
                     const bool toMemory = design_.specAt(*connection.to).output == Port::Memory;
                     const bool fromCable = design_.specAt(*connection.from).input == Port::Clocked;
                     return toMemory && !fromCable ? cableInto(to) : to;
                 });
    joinOpenEnds();
    for (const std::string_view name : kWindows)
        cores_.push_back(name.empty() ? std::nullopt : std::optional(channelNamed(name)));
    for (const std::string_view name : kInterruptLines)
        lines_.push_back(channelNamed(name));
    for (const Endpoint at : design_.endpoints()) {
        if (auto* core = modelAt<VdmaModel>(at); core != nullptr && at.channel == 0)
            vdmas_.push_back(core);
        keepTime(at);
    }
    applyResets();
    // Linux's video drivers know nothing of them.
    for (const char* name : {"base", "camera", "filter"}) {
        if (!linuxDma)
            lookAlikes_.emplace_back(
                fmt::format("{}/{}.hwh", AXV_LOOK_ALIKES, name),
                DesignModels::Bench{fabric.scheduler(), fabric.memory(), *this});
    }
}

Endpoint Fpga::channelNamed(std::string_view name) const
{
    for (const Endpoint at : design_.endpoints()) {
        if (design_.channelAt(at).name == name)
            return at;
    }
    throw Error(ErrorKind::Settings, "The rig's design has no {}.", name);
}

StreamSink& Fpga::cableInto(StreamSink& end)
{
    cables_.emplace_back().end = &end;
    return cables_.back();
}

/// The display's cable goes back into the board, and an inverter stands for the user's IP.
void Fpga::joinOpenEnds()
{
    const auto inputOf = [this](std::string_view name) -> StreamSink& {
        const Endpoint at = channelNamed(name);
        return *fabric_.model(at).input(at.channel);
    };
    const auto connect = [this](std::string_view name, StreamSink& end) {
        const Endpoint at = channelNamed(name);
        fabric_.model(at).connect(at.channel, end);
    };
    StreamSink& videoIn = inputOf("video-in.hdmi");
    connect("video-out.hdmi", cableInto(videoIn));
    (void)videoIn.put(Describe{std::make_shared<StreamDescription>(
        StreamDescription{design_.outOf(channelNamed("video-in.hdmi"))->bus.settings()})});
    connect("vdma.offload.read", inverter_.emplace(cableInto(inputOf("vdma.offload.write"))));
}

/// Gives a core the pace that suits what its registers, or its timing controller's, now hold.
void Fpga::keepTime(Endpoint at)
{
    const std::optional<Endpoint> served = design_.fedBy(at);
    const bool feedsDisplay = served && design_.specAt(*served).output == Port::Clocked;
    if (auto* dma = modelAt<VdmaModel>(at); dma != nullptr && at.channel == 0 && !feedsDisplay)
        dma->readChannel().setLinePeriod(kLinePeriod);
    if (auto* tpg = modelAt<TpgModel>(at); tpg != nullptr && !design_.feederOf(at, Port::Timing))
        tpg->setFramePeriod(timeOfFrame(1, {kFramesPerSecond, 1}));

    auto* vtc = modelAt<VtcModel>(at);
    if (vtc != nullptr && feedsDisplay)
        tuneClock(*vtc, kDisplayRate);
    if (auto* tpg = vtc != nullptr ? modelAt<TpgModel>(*served) : nullptr) {
        tuneClock(*vtc, kFramesPerSecond);
        vtc->generator().setClockEnable({});
        vtc->generator().onFrameSync([tpg] { tpg->frameSync(); });
        const bool timed = vtc->generator().enabled();
        tpg->requireFrameSync(timed);
        tpg->setFramePeriod(timed ? Nanoseconds() : timeOfFrame(1, {kFramesPerSecond, 1}));
    }
}

void Fpga::applyResets()
{
    for (const Endpoint at : design_.endpoints()) {
        const auto* line = std::ranges::find(kGpioLines, design_.channelAt(at).resetGpio);
        if (line != kGpioLines.end())
            fabric_.line(*line, LineDirection::Output)
                .set((resets_.levels >> (line - kGpioLines.begin()) & 1) != 0);
    }
    inverter_->holdInReset((resets_.levels & kInverterReset) == 0);
}

uint32_t Fpga::read(uint32_t offset)
{
    const uint32_t window = offset / kWindowBytes;
    if (window == 0)
        return status(offset);
    for (LookAlike& each : lookAlikes_) {
        if (const auto word =
                window >= cores_.size() ? each.read(kBusAddress + offset) : std::nullopt)
            return *word;
    }
    if (window == kGpioWindow)
        return resets_.read(offset % kWindowBytes);
    if (window >= cores_.size() || !cores_[window])
        return 0;
    return registersOf(*cores_[window]).read(offset % kWindowBytes);
}

void Fpga::write(uint32_t offset, uint32_t value)
{
    const uint32_t window = offset / kWindowBytes;
    if (window == 0) {
        control(offset, value);
    } else if (window == kGpioWindow) {
        resets_.write(offset % kWindowBytes, value);
        applyResets();
    } else if (window < cores_.size()) {
        const Endpoint at = *cores_[window];
        registersOf(at).write(offset % kWindowBytes, value);
        keepTime(at);
        if (auto* core = modelAt<VdmaModel>(at))
            noteVdmaWrite(*core, offset % kWindowBytes);
    } else {
        for (LookAlike& each : lookAlikes_)
            each.write(kBusAddress + offset, value);
    }
}

void Fpga::noteVdmaWrite(VdmaModel& core, uint32_t offset)
{
    if (offset == vdma::kParkPointer.offset)
        halfProgrammed_ = linuxDma_;
    for (const auto* channel : {&vdma::kMm2s, &vdma::kS2mm}) {
        // The driver never gets to VSIZE on a channel that an error keeps from starting.
        const bool givesUp = offset == channel->control.offset &&
                             vdma::kSlaveError.isSetIn(core.read(channel->status.offset));
        if (givesUp || offset == channel->vsize.offset)
            halfProgrammed_ = false;
    }
}

uint32_t Fpga::status(uint32_t offset) const
{
    if (static_cast<Control>(offset) == Control::Resets)
        return resets_.levels;
    uint32_t reckless = 0;
    for (const LookAlike& each : lookAlikes_)
        reckless += each.recklessAccesses();
    return static_cast<Control>(offset) == Control::RecklessAccesses ? reckless : 0;
}

void Fpga::control(uint32_t offset, uint32_t value)
{
    switch (static_cast<Control>(offset)) {
    case Control::InterruptState:
        interruptState_ = value;
        break;
    case Control::PlantDmaError:
        plantError();
        break;
    case Control::PlantDmaErrorAfterFrame:
        errorAwaitsFrame_ = true;
        break;
    case Control::Signal:
        for (Cable& cable : cables_)
            cable.cut = value == 0;
        break;
    case Control::LookAlikeSource:
        for (LookAlike& each : lookAlikes_)
            each.plug(static_cast<Source>(value));
        break;
    case Control::RecklessAccesses:
    case Control::Resets:
        break;
    }
}

void Fpga::plantError()
{
    fabric_.memory().plantSlaveError(0, uint64_t{1} << 32);
    errorPlanted_ = true;
    errorAwaitsFrame_ = false;
}

void Fpga::settle()
{
    for (VdmaModel* core : vdmas_) {
        const uint32_t status =
            core->read(vdma::kMm2s.status.offset) | core->read(vdma::kS2mm.status.offset);
        if (errorPlanted_ && vdma::kSlaveError.isSetIn(status)) {
            fabric_.memory().plantSlaveError(0, 0);
            errorPlanted_ = false;
        }
        if (errorAwaitsFrame_ && vdma::kFrameIrq.isSetIn(core->read(vdma::kS2mm.status.offset)))
            plantError();
    }
}

uint32_t Fpga::interrupts() const
{
    uint32_t levels = 0;
    for (size_t line = 0; line < lines_.size(); ++line)
        levels |= fabric_.model(lines_[line]).interrupting(lines_[line].channel) ? 1U << line : 0;
    for (const LookAlike& each : lookAlikes_)
        levels |= each.interrupts(kLookAlikeLine) ? 1U << kLookAlikeLine : 0;
    return levels;
}

bool Fpga::isInterrupting() const
{
    return (interruptState_ & (interrupts() | kInHandler)) != 0;
}

} // namespace axv::rig
