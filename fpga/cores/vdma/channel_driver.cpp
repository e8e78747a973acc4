#include "fpga/cores/vdma/channel_driver.h"

#include <algorithm>
#include <mutex>

#include "fpga/base/error.h"
#include "fpga/cores/kit/dma.h"

namespace axv {

using namespace vdma;

namespace {

// A halt may wait for the end of a frame, which never comes if the stream has stopped. This is
// longer than a frame at 24 Hz, and yet lets an element stop within 100 ms.
constexpr Nanoseconds kHaltTimeout = std::chrono::milliseconds(50);
constexpr Nanoseconds kResetTimeout = std::chrono::milliseconds(550);

/// The drivers of a core's two channels share PARK_PTR_REG, and may be on different threads.
std::mutex parkPointerMutex;

} // namespace

std::string withoutFrameCounter(VdmaDirection direction)
{
    const bool reads = direction == VdmaDirection::Read;
    return fmt::format("The VDMA's {0} channel was built without its frame counter, so it cannot "
                       "{1}. Build it with C_ENABLE_{0}_FRM_COUNTER = 1.",
                       (reads ? kMm2s : kS2mm).name,
                       reads ? "send a frame just once, or tell when it has left a single store"
                             : "halt after a frame, or count the frames that a capture loses");
}

VdmaChannelDriver::VdmaChannelDriver(CoreAccess core, const VdmaConfig& config,
                                     VdmaDirection direction)
    : core_(core), config_(config), direction_(direction),
      regs_(direction == VdmaDirection::Read ? kMm2s : kS2mm)
{
    config.requireUsable();
    if (!config.channel(direction).present)
        throw Error(ErrorKind::Settings, "This VDMA was built without a {} ({}) channel.",
                    direction == VdmaDirection::Read ? "read" : "write", regs_.name);
}

std::string VdmaChannelDriver::objection(const VdmaGeometry& geometry) const
{
    if (geometry.lineBytes == 0 || geometry.lineBytes > kLineBytes.max())
        return fmt::format("A VDMA takes lines of 1 to {} bytes, not {}.", kLineBytes.max(),
                           geometry.lineBytes);
    if (geometry.lines == 0 || geometry.lines > kLines.max())
        return fmt::format("A VDMA takes frames of 1 to {} lines, not {}.", kLines.max(),
                           geometry.lines);
    if (geometry.stride < geometry.lineBytes || geometry.stride > kStride.max())
        return fmt::format("A VDMA takes a stride from the line's {} bytes up to {}, not {}.",
                           geometry.lineBytes, kStride.max(), geometry.stride);
    const unsigned alignment = config_.channel(direction_).alignment();
    if ((geometry.lineBytes | geometry.stride) % alignment != 0)
        return fmt::format("This VDMA was built without realignment, so a line ({} bytes) and its "
                           "stride ({}) must be multiples of {} bytes.",
                           geometry.lineBytes, geometry.stride, alignment);
    return {};
}

std::string VdmaChannelDriver::objection(const VdmaGeometry& geometry, const DmaBuffer& buffer,
                                         size_t offset) const
{
    if (std::string text = objection(geometry); !text.empty())
        return text;
    const size_t size = buffer.size();
    if (offset > size || geometry.bytes() > size - offset)
        return fmt::format("A frame of {} bytes at offset {} does not fit a buffer of {} bytes.",
                           geometry.bytes(), offset, size);
    const uint64_t address = buffer.address() + offset;
    const unsigned alignment = config_.channel(direction_).alignment();
    if (address % alignment != 0)
        return fmt::format("This VDMA was built without realignment, so the address 0x{:x} must be "
                           "a multiple of {}.",
                           address, alignment);
    if (address + geometry.bytes() - 1 > config_.highestAddress())
        return fmt::format(
            "The buffer at 0x{:x} is beyond the reach of a VDMA with {}-bit addresses.", address,
            config_.addressWidth);
    return {};
}

void VdmaChannelDriver::check(const VdmaGeometry& geometry) const
{
    if (const std::string text = objection(geometry); !text.empty())
        throw Error(ErrorKind::Format, "{}", text);
}

void VdmaChannelDriver::check(const VdmaGeometry& geometry, const DmaBuffer& buffer,
                              size_t offset) const
{
    if (const std::string text = objection(geometry, buffer, offset); !text.empty())
        throw Error(ErrorKind::Format, "{}", text);
}

bool VdmaChannelDriver::canTake(const VdmaGeometry& geometry, const DmaBuffer& buffer,
                                size_t offset) const
{
    return objection(geometry, buffer, offset).empty();
}

void VdmaChannelDriver::requireFrameCounter() const
{
    if (!config_.channel(direction_).hasFrameCounter)
        throw Error(ErrorKind::Settings, "{}", withoutFrameCounter(direction_));
}

bool VdmaChannelDriver::halt()
{
    write(regs_.control, read(regs_.control) & ~kRun.mask());
    return pollUntil(core_.clock, kHaltTimeout, [this] { return kHalted.isSetIn(status()); });
}

void VdmaChannelDriver::reset()
{
    halt(); // If that fails, the reset still may not.
    write(regs_.control, regs_.control.resetValue() | kReset.mask());
    const auto isOver = [this] {
        return !kReset.isSetIn(read(regs_.control)) && kHalted.isSetIn(status());
    };
    if (!pollUntil(core_.clock, kResetTimeout, isOver))
        throw Error(ErrorKind::Device,
                    "The VDMA's {} channel neither halts nor resets (status 0x{:08x}). Check that "
                    "all of its clocks run, the stream's too.",
                    regs_.name, status());
    parkedOn_ = 0;
}

void VdmaChannelDriver::resetBeforeReleasing(std::span<const std::shared_ptr<DmaBuffer>> buffers)
{
    try {
        reset();
    } catch (...) {
        neverFree(buffers);
        throw;
    }
}

void VdmaChannelDriver::run(uint32_t control)
{
    write(regs_.control, control | kRun.mask());
    if (!pollUntil(core_.clock, kHaltTimeout, [this] { return !kHalted.isSetIn(status()); }))
        throw Error(ErrorKind::Device, "The VDMA's {} channel does not start: {}.", regs_.name,
                    flagsIn(regs_.status, status()));
}

void VdmaChannelDriver::commit(const VdmaGeometry& geometry, std::span<const uint64_t> addresses,
                               unsigned frameDelay)
{
    const unsigned wordsEach = config_.addressWords();
    for (unsigned word = 0; word < config_.stores * wordsEach; ++word) {
        if (word % kBankWords == 0 && config_.stores > kBankWords)
            write(regs_.index, word / kBankWords);
        const uint64_t address = addresses[word / wordsEach % addresses.size()];
        core_.registers.write(regs_.startAddress.offset + 4 * (word % kBankWords),
                              static_cast<uint32_t>(address >> (32 * (word % wordsEach))));
    }
    write(regs_.stride,
          kStride.of(static_cast<uint32_t>(geometry.stride)) | kFrameDelay.of(frameDelay));
    write(regs_.hsize, static_cast<uint32_t>(geometry.lineBytes));
    write(regs_.vsize, geometry.lines);
}

void VdmaChannelDriver::park()
{
    const std::lock_guard lock(parkPointerMutex);
    write(kParkPointer, regs_.park.replacedIn(read(kParkPointer), parkedOn_));
}

unsigned VdmaChannelDriver::parkOnNextStore()
{
    parkedOn_ = (parkedOn_ + 1) % config_.stores;
    park();
    return parkedOn_;
}

unsigned VdmaChannelDriver::currentStore()
{
    const uint32_t word = read(kParkPointer);
    if (regs_.park.in(word) != parkedOn_)
        park(); // Another process, on the other channel, wrote back what it had read earlier.
    return regs_.store.in(word);
}

void VdmaChannelDriver::setFrameCount(uint32_t frames)
{
    write(regs_.control, kFrameCount.replacedIn(read(regs_.control), frames));
}

void VdmaChannelDriver::setVerticalFlip(bool flip)
{
    if (config_.verticalFlip)
        write(kVerticalFlip, flip ? kFlip.mask() : 0);
}

void VdmaChannelDriver::acknowledge(uint32_t status)
{
    if (const uint32_t bits = status & regs_.status.mask(Access::WriteOneToClear); bits != 0)
        write(regs_.status, bits);
}

bool VdmaChannelDriver::hasFailed(uint32_t status)
{
    if ((status & kBusErrors) != 0)
        return true;
    if (kInternalError.isSetIn(status) && (status & kSizeErrors) == 0)
        return true;
    return kHalted.isSetIn(status) && !kHaltOnCount.isSetIn(read(regs_.control));
}

Nanoseconds VdmaChannelDriver::deadlineAfter(Nanoseconds timeout) const
{
    const Nanoseconds start = now();
    return start + std::min(timeout, Nanoseconds::max() - start);
}

WaitResult VdmaChannelDriver::wait(Nanoseconds deadline, Nanoseconds atMost)
{
    const Nanoseconds left = deadline - now();
    if (left <= Nanoseconds::zero())
        return WaitResult::Expired;
    const WaitResult result = core_.interrupt.wait(std::min(left, atMost));
    return result == WaitResult::Expired ? WaitResult::Done : result;
}

void VdmaChannelDriver::addSizeFaults(std::vector<Fault>& faults, uint32_t status,
                                      const VdmaGeometry& geometry, unsigned pixelsPerBeat)
{
    const bool writes = direction_ == VdmaDirection::Write;
    const bool measures = writes && config_.debugRegisters;
    const auto pixels = [&](uint64_t bytes) {
        return ceilDiv(bytes, config_.channel(direction_).beatBytes()) * pixelsPerBeat;
    };
    const auto add = [&](FaultKind kind, uint64_t expected, std::optional<uint64_t> observed,
                         std::string_view what, std::string_view unit) {
        if (std::any_of(faults.begin(), faults.end(),
                        [&](const Fault& fault) { return fault.kind == kind; }))
            return;
        faults.push_back(
            {.kind = kind,
             .expected = expected,
             .observed = observed,
             .message = fmt::format(
                 "The VDMA {} than the {} that it was programmed for{}. {}", what,
                 counted(expected, unit), observed ? fmt::format(": it counted {}", *observed) : "",
                 writes ? "The source has another size, or lost data on its way."
                        : "Frame sync comes too often, or the receiver is too slow.")});
    };

    const uint64_t width = pixels(geometry.lineBytes);
    if (kEolEarly.isSetIn(status))
        add(FaultKind::EolEarly, width,
            measures ? std::optional(pixels(read(kHsizeStatus))) : std::nullopt,
            "received a line shorter", "pixel");
    if (kEolLate.isSetIn(status))
        add(FaultKind::EolLate, width, std::nullopt, "received a line longer", "pixel");
    if (kSofEarly.isSetIn(status))
        add(FaultKind::SofEarly, geometry.lines,
            measures ? std::optional<uint64_t>(read(kVsizeStatus)) : std::nullopt,
            writes ? "received a frame shorter" : "sent a frame shorter", "line");
    if (kSofLate.isSetIn(status))
        add(FaultKind::SofLate, geometry.lines, std::nullopt, "received a frame longer", "line");
}

Fault VdmaChannelDriver::failure(uint64_t address)
{
    halt(); // So that the status is the one that the channel comes to rest with.
    const uint32_t word = status();
    const char* cause = "Its size was zero, or another program stopped it.";
    if (kDecodeError.isSetIn(word))
        cause = "Nothing answers at that address: check the design's address map.";
    else if (kSlaveError.isSetIn(word))
        cause = "The memory there refused the access.";
    return {.kind = FaultKind::DmaError,
            .message = fmt::format(
                "The VDMA stopped on the buffer at 0x{:x}: {} ({} is 0x{:08x}). {}", address,
                flagsIn(regs_.status, word & ~kInterrupts), regs_.status.name, word, cause)};
}

} // namespace axv
