#include "tests/kernel/rig/design.h"

#include "tests/kernel/rig/control.h"

namespace axv::rig {

namespace {

constexpr unsigned kFramesPerSecond = 60;
/// Of the read channel: 48 lines take 24 ms.
constexpr std::chrono::microseconds kLinePeriod{500};
constexpr uint32_t kGeneratorHsize = 0x70;
constexpr uint32_t kGeneratorVsize = 0x74;

TpgConfig generatorOf(ColorFamily family, bool hasInput)
{
    return {.bus = BusFormat::resolve({}, planarLayout(family, 8)), .hasInput = hasInput};
}

VdmaConfig vdmaFor(const TpgConfig& generator)
{
    const unsigned width = generator.bus.tdataWidth;
    return {.read = {.streamWidth = width},
            .write = {.streamWidth = width, .frameSync = FrameSyncSource::Tuser}};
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

/// Pictures of any size come at one rate, so that small ones do not swamp the guest.
void Design::Path::retuneClock()
{
    const uint64_t clocks =
        uint64_t{vtc.read(kGeneratorHsize) & 0xffff} * (vtc.read(kGeneratorVsize) & 0xffff);
    vtc.generator().setClock(std::max<uint64_t>(clocks, 1) * kFramesPerSecond);
    const bool timed = vtc.generator().enabled();
    tpg.requireFrameSync(timed);
    tpg.setFramePeriod(timed ? Nanoseconds() : timeOfFrame(1, {kFramesPerSecond, 1}));
}

Design::Design(Simulation& simulation, EmulatedMemory& memory, bool linuxDma)
    : memory_(memory), yuv_(simulation, memory, ColorFamily::Yuv422, false),
      rgb_(simulation, memory, ColorFamily::Rgb, false),
      loop_(simulation, memory, ColorFamily::Yuv422, true), linuxDma_(linuxDma)
{
    for (Path* path : paths_) {
        windows_.insert(windows_.end(), {&path->vdma, &path->tpg, &path->vtc});
        lines_.emplace_back([path] { return path->vdma.writeChannel().interruptIsHigh(); });
    }
    lines_.emplace_back([this] { return loop_.vdma.readChannel().interruptIsHigh(); });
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
        for (Path* path : paths_) {
            if (windows_[window] == &path->vtc)
                path->retuneClock();
            if (windows_[window] == &path->vdma)
                noteVdmaWrite(offset % kWindowBytes);
        }
    }
}

void Design::noteVdmaWrite(uint32_t offset)
{
    if (offset == vdma::kParkPointer.offset)
        halfProgrammed_ = linuxDma_;
    if (offset == vdma::kMm2s.vsize.offset || offset == vdma::kS2mm.vsize.offset)
        halfProgrammed_ = false;
}

void Design::control(uint32_t offset, uint32_t value)
{
    switch (static_cast<Control>(offset)) {
    case Control::InterruptState:
        interruptState_ = value;
        break;
    case Control::PlantDmaError:
        memory_.plantSlaveError(0, uint64_t{1} << 32);
        errorPlanted_ = true;
        break;
    case Control::Signal:
        for (Path* path : paths_)
            path->cable.cut = value == 0;
        break;
    }
}

void Design::settle()
{
    for (Path* path : paths_) {
        const uint32_t status =
            path->vdma.read(vdma::kMm2s.status.offset) | path->vdma.read(vdma::kS2mm.status.offset);
        if (errorPlanted_ && vdma::kSlaveError.isSetIn(status)) {
            memory_.plantSlaveError(0, 0);
            errorPlanted_ = false;
        }
    }
}

uint32_t Design::interrupts() const
{
    uint32_t levels = 0;
    for (size_t line = 0; line < lines_.size(); ++line)
        levels |= lines_[line]() ? 1U << line : 0;
    return levels;
}

bool Design::isInterrupting() const
{
    return (interruptState_ & (interrupts() | kInHandler)) != 0;
}

} // namespace axv::rig
