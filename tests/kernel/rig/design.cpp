#include "tests/kernel/rig/design.h"

#include "tests/kernel/rig/control.h"

namespace axv::rig {

namespace {

constexpr unsigned kFramesPerSecond = 60;
/// Of the read channel: 48 lines take 24 ms.
constexpr std::chrono::microseconds kLinePeriod{500};
constexpr unsigned kDisplayRate = 30;
constexpr uint32_t kGeneratorHsize = 0x70;
constexpr uint32_t kGeneratorVsize = 0x74;

TpgConfig generatorOf(ColorFamily family, bool hasInput, unsigned version = 6)
{
    return {.version = version,
            .bus = BusFormat::resolve({}, planarLayout(family, 8)),
            .hasInput = hasInput};
}

VdmaConfig vdmaFor(const TpgConfig& generator)
{
    const unsigned width = generator.bus.tdataWidth;
    return {.read = {.streamWidth = width},
            .write = {.streamWidth = width, .frameSync = FrameSyncSource::Tuser}};
}

/// Pictures of any size come at one rate, so that small ones do not swamp the guest.
void tuneClock(VtcModel& vtc, unsigned framesPerSecond)
{
    const uint64_t clocks =
        uint64_t{vtc.read(kGeneratorHsize) & 0xffff} * (vtc.read(kGeneratorVsize) & 0xffff);
    vtc.generator().setClock(std::max<uint64_t>(clocks, 1) * framesPerSecond);
}

} // namespace

Design::Path::Path(Simulation& simulation, EmulatedMemory& memory, ColorFamily family,
                   bool hasInput)
    : Path(simulation, memory, generatorOf(family, hasInput))
{
}

Design::Path::Path(Simulation& simulation, EmulatedMemory& memory, const TpgConfig& generator)
    : vdma(simulation, memory, vdmaFor(generator)), tpg(simulation, generator), vtc(simulation)
{
    vdma.readChannel().setLinePeriod(kLinePeriod);
    if (generator.hasInput)
        vdma.readChannel().output().connect(tpg.input());
    tpg.output().connect(cable);
    cable.end = &vdma.writeChannel();
    vtc.generator().onFrameSync([this] { tpg.frameSync(); });
    retuneClock();
}

void Design::Path::retuneClock()
{
    tuneClock(vtc, kFramesPerSecond);
    const bool timed = vtc.generator().enabled();
    tpg.requireFrameSync(timed);
    tpg.setFramePeriod(timed ? Nanoseconds() : timeOfFrame(1, {kFramesPerSecond, 1}));
}

Design::Design(Simulation& simulation, EmulatedMemory& memory, bool linuxDma)
    : memory_(memory), yuv_(simulation, memory, ColorFamily::Yuv422, false),
      rgb_(simulation, memory, ColorFamily::Rgb, false),
      loop_(simulation, memory, ColorFamily::Yuv422, true),
      hls_(simulation, memory, generatorOf(ColorFamily::Yuv422, false, 8)),
      display_(simulation, memory),
      offload_(simulation, memory,
               {.addressWidth = 40,
                .read = {.streamWidth = 16},
                .write = {.streamWidth = 16, .frameSync = FrameSyncSource::Tuser}}),
      linuxDma_(linuxDma)
{
    for (Path* path : paths_) {
        windows_.insert(windows_.end(), {&path->vdma, &path->tpg, &path->vtc});
        vdmas_.push_back(&path->vdma);
        cables_.push_back(&path->cable);
    }
    windows_.insert(windows_.end(),
                    {&resets_, &display_.vdma, &display_.generator, &display_.detector, &offload_});
    lines_ = {&yuv_.vdma.writeChannel(),     &rgb_.vdma.writeChannel(),
              &loop_.vdma.writeChannel(),    &loop_.vdma.readChannel(),
              &display_.vdma.writeChannel(), &display_.vdma.readChannel(),
              &offload_.writeChannel(),      &offload_.readChannel()};

    offload_.readChannel().setLinePeriod(kLinePeriod);
    offload_.readChannel().output().connect(inverter_);
    offloadCable_.end = &offload_.writeChannel();
    applyResets();
}

void Design::applyResets()
{
    hls_.tpg.holdInReset((resets_.levels & 1) == 0);
    inverter_.holdInReset((resets_.levels & 2) == 0);
}

uint32_t Design::read(uint32_t offset)
{
    const uint32_t window = offset / kWindowBytes;
    return window > 0 && window < windows_.size() ? windows_[window]->read(offset % kWindowBytes)
                                                  : 0;
}

void Design::write(uint32_t offset, uint32_t value)
{
    const uint32_t window = offset / kWindowBytes;
    if (window == 0) {
        control(offset, value);
    } else if (window < windows_.size()) {
        windows_[window]->write(offset % kWindowBytes, value);
        if (windows_[window] == &resets_)
            applyResets();
        if (windows_[window] == &display_.generator)
            tuneClock(display_.generator, kDisplayRate);
        for (Path* path : paths_) {
            if (windows_[window] == &path->vtc)
                path->retuneClock();
            if (windows_[window] == &path->vdma)
                noteVdmaWrite(path->vdma, offset % kWindowBytes);
        }
    }
}

void Design::noteVdmaWrite(VdmaModel& core, uint32_t offset)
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

void Design::control(uint32_t offset, uint32_t value)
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
        for (Cable* cable : cables_)
            cable->cut = value == 0;
        break;
    }
}

void Design::plantError()
{
    memory_.plantSlaveError(0, uint64_t{1} << 32);
    errorPlanted_ = true;
    errorAwaitsFrame_ = false;
}

void Design::settle()
{
    for (VdmaModel* core : vdmas_) {
        const uint32_t status =
            core->read(vdma::kMm2s.status.offset) | core->read(vdma::kS2mm.status.offset);
        if (errorPlanted_ && vdma::kSlaveError.isSetIn(status)) {
            memory_.plantSlaveError(0, 0);
            errorPlanted_ = false;
        }
        if (errorAwaitsFrame_ && vdma::kFrameIrq.isSetIn(core->read(vdma::kS2mm.status.offset)))
            plantError();
    }
}

uint32_t Design::interrupts() const
{
    uint32_t levels = 0;
    for (size_t line = 0; line < lines_.size(); ++line)
        levels |= lines_[line]->interruptIsHigh() ? 1U << line : 0;
    return levels;
}

bool Design::isInterrupting() const
{
    return (interruptState_ & (interrupts() | kInHandler)) != 0;
}

} // namespace axv::rig
