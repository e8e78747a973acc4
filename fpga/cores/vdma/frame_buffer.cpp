#include "fpga/cores/vdma/frame_buffer.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"

namespace axv {

using namespace vdma;

namespace {

void checkGenlock(const VdmaConfig& config, const VdmaFrameBuffer::Settings& settings)
{
    if (settings.genlock == Genlock::None)
        return;
    const bool isFixed = settings.genlock == Genlock::Fixed;
    const GenlockMode master = isFixed ? GenlockMode::Master : GenlockMode::DynamicMaster;
    if (config.write.genlock != master || !config.hasInternalGenlock())
        throw Error(ErrorKind::Settings,
                    "For {} genlock the VDMA's write channel must be a {} and its read channel the "
                    "slave of that; they were built as {} and {}.",
                    nameIn(kGenlockNames, settings.genlock), nameIn(kGenlockModeNames, master),
                    nameIn(kGenlockModeNames, config.write.genlock),
                    nameIn(kGenlockModeNames, config.read.genlock));
    if (isFixed && settings.frameDelay > std::min(config.stores, kFrameDelay.max()))
        throw Error(ErrorKind::Settings, "With {} the frame delay can be at most {}, not {}.",
                    counted(config.stores, "frame store"),
                    std::min(config.stores, kFrameDelay.max()), settings.frameDelay);
}

} // namespace

VdmaFrameBuffer::VdmaFrameBuffer(CoreAccess write, CoreAccess read, const VdmaConfig& config,
                                 DmaMemory& memory, const Settings& settings)
    : settings_(settings), channels_{VdmaChannelDriver(write, config, VdmaDirection::Write),
                                     VdmaChannelDriver(read, config, VdmaDirection::Read)}
{
    checkGenlock(config, settings);
    for (const VdmaChannelDriver& channel : channels_)
        channel.check(settings.geometry);
    while (stores_.size() < config.stores) {
        stores_.push_back(memory.allocate(static_cast<size_t>(settings.geometry.bytes())));
        addresses_.push_back(stores_.back()->address());
        for (const VdmaChannelDriver& channel : channels_)
            channel.check(settings.geometry, *stores_.back());
    }
}

VdmaFrameBuffer::~VdmaFrameBuffer()
{
    try {
        stop();
    } catch (const std::exception&) {
        // The stores are safe, and there is nobody left to tell.
    }
}

void VdmaFrameBuffer::start()
{
    uint32_t control = kFrameCount.of(1) | kCircular.mask() | kErrorIrqEnable.mask();
    if (settings_.genlock != Genlock::None)
        control |= kGenlockEnable.mask() | kGenlockInternal.mask();
    if (settings_.repeatOnError)
        control |= kRepeatOnError.mask();

    for (VdmaChannelDriver& channel : channels_)
        channel.reset();
    running_ = true;
    channels_.front().setVerticalFlip(false);
    for (VdmaChannelDriver& channel : channels_) {
        channel.run(control);
        channel.commit(settings_.geometry, addresses_, settings_.frameDelay);
    }
}

void VdmaFrameBuffer::stop()
{
    if (!std::exchange(running_, false))
        return;
    for (VdmaChannelDriver& channel : channels_)
        channel.resetBeforeReleasing(stores_);
}

std::vector<Fault> VdmaFrameBuffer::takeFaults(unsigned pixelsPerBeat)
{
    std::vector<Fault> faults;
    if (!running_)
        return faults;

    bool halted = false;
    for (VdmaChannelDriver& channel : channels_) {
        const uint32_t status = channel.status();
        if (channel.hasFailed(status)) {
            faults.push_back(channel.failure(addresses_[channel.currentStore() % stores_.size()]));
            halted = true;
        }
        channel.addSizeFaults(faults, status, settings_.geometry, pixelsPerBeat);
        channel.acknowledge(status);
    }
    if (halted)
        start();
    return faults;
}

} // namespace axv
