#include "fpga/cores/frmbuf_rd/driver.h"

#include <array>
#include <utility>

#include "fpga/cores/frmbuf_rd/registers.h"

// The core takes its arguments as each call begins. So while it restarts by itself, it has left a
// buffer only at the first "done" after all of another's addresses were written.

namespace axv::frmbuf_rd {

namespace {

bool haveOneShape(const StoredPicture& one, const StoredPicture& other)
{
    return one.layout == other.layout && one.width == other.width && one.height == other.height &&
           one.strides[0] == other.strides[0];
}

} // namespace

ReadDriver::ReadDriver(const DriverContext& context, frame_buffer::Config config)
    : core_(context.core, kVariant, std::move(config))
{
}

ReadDriver::~ReadDriver()
{
    try {
        ReadDriver::halt();
    } catch (const std::exception&) {
        // The buffers are safe, and there is nobody left to tell.
    }
}

bool ReadDriver::canTake(const DmaFrame& frame) const
{
    const StoredPicture& picture = frame.picture;
    const size_t stride = picture.strides[0];
    const unsigned alignment = core_.config().alignment();
    for (unsigned plane = 0; plane < picture.layout->planeCount(); ++plane) {
        const size_t end = picture.offsets[plane] +
                           stride * (picture.layout->rowCount(plane, picture.height) - 1) +
                           picture.layout->rowBytes(plane, picture.width);
        if (picture.strides[plane] != stride || end > frame.buffer->size() ||
            (frame.buffer->address() + picture.offsets[plane]) % alignment != 0)
            return false;
    }
    return stride % alignment == 0 && stride <= frame_buffer::kStride.fields[0].max() &&
           isInReach(*frame.buffer, core_.config().addressWidth);
}

/// Leaves the core idle, with this frame's arguments.
void ReadDriver::program(const DmaFrame& frame)
{
    core_.check(frame.picture);
    halt();
    if (!isPrepared_)
        core_.prepare();
    isPrepared_ = true;
    core_.writePicture(frame.picture);
    core_.writeAddresses(*frame.buffer, frame.picture);
}

void ReadDriver::send(DmaFrame frame)
{
    checkReach(*frame.buffer, core_.config().addressWidth, kVariant.title);
    program(frame);
    pending_ = std::move(frame);
    core_.control().runOnce();
}

void ReadDriver::show(DmaFrame frame)
{
    checkReach(*frame.buffer, core_.config().addressWidth, kVariant.title);
    // A call that began between two writes could pair one frame's size with the other's address.
    if (!showing_.buffer || pending_.buffer || !haveOneShape(frame.picture, showing_.picture)) {
        program(frame);
        showing_ = std::move(frame);
        core_.control().runForEver();
        return;
    }
    core_.writeAddresses(*frame.buffer, frame.picture);
    pending_ = std::move(frame);
    core_.control().takeDone(); // The call after that one may have begun too early.
}

WaitResult ReadDriver::finish(Nanoseconds timeout)
{
    if (!pending_.buffer)
        return WaitResult::Done;
    const WaitResult wait =
        pollOnInterrupts(core_.access(), timeout, [this] { return core_.control().takeDone(); });
    if (wait != WaitResult::Done)
        return wait;
    if (showing_.buffer)
        showing_ = std::move(pending_);
    pending_ = {};
    return wait;
}

void ReadDriver::halt()
{
    const std::array buffers{std::exchange(showing_, {}).buffer,
                             std::exchange(pending_, {}).buffer};
    if (!buffers[0] && !buffers[1])
        return;
    isPrepared_ = false;
    try {
        core_.halt();
    } catch (...) {
        neverFree(buffers);
        throw;
    }
}

} // namespace axv::frmbuf_rd
