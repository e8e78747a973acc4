#include "fpga/cores/axi_dma/read_driver.h"

#include <utility>

namespace axv::axi_dma {

ReadDriver::ReadDriver(const DriverContext& context, Config config, uint64_t firstFrame)
    : channel_(context, std::move(config)), reporter_(context.reporter), frames_(firstFrame)
{
}

ReadDriver::~ReadDriver()
{
    try {
        ReadDriver::halt();
    } catch (const std::exception&) {
        // The buffer is safe, and there is nobody left to tell.
    }
}

bool ReadDriver::canTake(const DmaFrame& frame) const
{
    const StoredPicture& picture = frame.picture;
    return picture.strides[0] == lineBytesOf(picture) && picture.bytes() <= frame.buffer->size() &&
           (frame.buffer->address() + picture.offsets[0]) % channel_.own().alignment() == 0 &&
           isInReach(*frame.buffer, channel_.config().addressWidth);
}

void ReadDriver::send(DmaFrame frame)
{
    const StoredPicture& picture = frame.picture;
    channel_.check(picture);
    checkReach(*frame.buffer, channel_.config().addressWidth, "AXI DMA");
    if (pending_)
        halt();
    pending_ = std::move(frame.buffer);
    ++frames_;
    channel_.submit(
        {pending_->address() + picture.offsets[0], lineBytesOf(picture) * picture.height});
}

void ReadDriver::show(DmaFrame /*frame*/)
{
    throw Error(ErrorKind::Settings, "{}", kNoRaster);
}

WaitResult ReadDriver::finish(Nanoseconds timeout)
{
    return pollOnInterrupts(channel_.access(), timeout, [this] {
        if (auto outcome = pending_ ? channel_.poll() : std::nullopt) {
            pending_.reset();
            if (outcome->failure) {
                outcome->failure->frame = frames_ - 1;
                reporter_.fault(*outcome->failure);
            }
        }
        return !pending_;
    });
}

void ReadDriver::halt()
{
    const auto buffer = std::exchange(pending_, nullptr);
    channel_.halt({&buffer, 1});
}

} // namespace axv::axi_dma
