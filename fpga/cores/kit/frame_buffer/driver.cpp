#include "fpga/cores/kit/frame_buffer/driver.h"

namespace axv::frame_buffer {

namespace {

constexpr Nanoseconds kHaltTimeout = std::chrono::milliseconds(50);
/// For the frame that is under way, where the only other way out is for good.
constexpr Nanoseconds kLastFrameTimeout = std::chrono::milliseconds(500);

} // namespace

bool isIdle(RegisterBus& registers)
{
    return hls::kApIdle.isSetIn(registers.read(kControl.offset));
}

Driver::Driver(const ClaimedCore& core, const Variant& variant, Config config)
    : core_(core), variant_(variant), config_(std::move(config)), control_(core.access, core.reset)
{
}

uint32_t Driver::codeOf(const Layout& layout) const
{
    for (const auto& [code, pixels] : config_.formats) {
        if (pixels->layout == layout)
            return code;
    }
    throw Error(ErrorKind::Format, "This {} was built without that format.", variant_.title);
}

void Driver::check(const StoredPicture& picture) const
{
    if (picture.width > config_.maxWidth || picture.height > config_.maxHeight)
        throw Error(ErrorKind::Format, "This {} was built for up to {}x{}, not {}x{}.",
                    variant_.title, config_.maxWidth, config_.maxHeight, picture.width,
                    picture.height);
    if (picture.width % config_.bus.pixelsPerClock != 0)
        throw Error(ErrorKind::Format,
                    "{} takes whole beats, so the width ({}) must be a multiple of its {} pixels "
                    "a clock.",
                    variant_.title, picture.width, config_.bus.pixelsPerClock);
    if (picture.strides[0] > kStride.fields[0].max())
        throw Error(ErrorKind::Format, "{} takes a stride of up to {} bytes, not {}.",
                    variant_.title, kStride.fields[0].max(), picture.strides[0]);
    codeOf(*picture.layout);
}

void Driver::prepare()
{
    if (config_.hasFlush && kFlush.isSetIn(access().registers.read(kControl.offset)))
        throw Error(ErrorKind::Device,
                    "{} was flushed when its stream stood still, and only a reset undoes that. "
                    "Load the bitstream again, or wire its reset to a GPIO and set reset-gpio.",
                    variant_.title);
    control_.interruptWhenDone();
    if (!canReset())
        control_.takeDone(); // Of the last run.
}

void Driver::writePicture(const StoredPicture& picture)
{
    RegisterBus& registers = access().registers;
    registers.write(kWidth.offset, picture.width);
    registers.write(kHeight.offset, picture.height);
    registers.write(kStride.offset, static_cast<uint32_t>(picture.strides[0]));
    registers.write(kFormat.offset, codeOf(*picture.layout));
}

void Driver::writeAddresses(const DmaBuffer& buffer, const StoredPicture& picture)
{
    RegisterBus& registers = access().registers;
    for (unsigned plane = 0; plane < picture.layout->planeCount(); ++plane) {
        const uint64_t address = buffer.address() + picture.offsets[plane];
        registers.write(variant_.planes[plane].low.offset, static_cast<uint32_t>(address));
        if (config_.addressWidth > 32)
            registers.write(variant_.planes[plane].high.offset,
                            static_cast<uint32_t>(address >> 32));
    }
}

bool Driver::awaits(const RegisterField& flag, Nanoseconds timeout) const
{
    return pollUntil(access().clock, timeout,
                     [&] { return flag.isSetIn(access().registers.read(kControl.offset)); });
}

void Driver::halt()
{
    RegisterBus& registers = access().registers;
    if (!canReset() || !config_.hasFlush) {
        control_.stopAfterFrame();
        const bool hasEnded = awaits(hls::kApIdle, canReset() ? kHaltTimeout : kLastFrameTimeout);
        // A core that is still busy after that long is taken to be waiting for its stream.
        if (hasEnded || canReset()) {
            control_.reset();
            return;
        }
        if (!config_.hasFlush)
            throw Error(ErrorKind::Device,
                        "{} waits for its stream within a frame, and has neither a flush nor a "
                        "reset-gpio to stop it. Start the stream, or load the bitstream again.",
                        variant_.title);
    }
    // A reset in the middle of a burst would hang the memory's bus.
    registers.write(kControl.offset, kFlush.mask());
    if (!awaits(kFlushDone, kHaltTimeout))
        throw Error(ErrorKind::Device,
                    "{} does not finish its bursts (control 0x{:08x}). Check that its clock runs. "
                    "Version 2.0 has no flush, and needs version = \"2.0\".",
                    variant_.title, registers.read(kControl.offset));
    control_.reset();
}

} // namespace axv::frame_buffer
