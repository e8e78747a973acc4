#include "fpga/cores/axi_dma/channel_driver.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace axv::axi_dma {

namespace {

constexpr Nanoseconds kHaltTimeout = std::chrono::milliseconds(20);
constexpr Nanoseconds kResetTimeout = std::chrono::milliseconds(500);
constexpr uint32_t kInterrupts = kDoneIrq.mask() | kErrorIrq.mask();
constexpr size_t kWidestWord = 128; // Bytes.

static_assert(std::endian::native == std::endian::little, "Descriptors are copied as they are.");

bool awaitReset(const CoreAccess& core, const ChannelRegisters& regs)
{
    return pollUntil(core.clock, kResetTimeout,
                     [&] { return !kReset.isSetIn(core.registers.read(regs.control.offset)); });
}

} // namespace

void haltChannel(const CoreAccess& core, Direction direction)
{
    const ChannelRegisters& regs = kChannelRegisters[direction];
    const auto status = [&] { return core.registers.read(regs.status.offset); };
    if (awaitReset(core, regs)) { // The other channel's driver may have begun one.
        core.registers.write(regs.control.offset, kThreshold.of(1));
        if (pollUntil(core.clock, kHaltTimeout, [&] { return kHalted.isSetIn(status()); }) &&
            (status() & kErrors) == 0)
            return;
        core.registers.write(regs.control.offset, kReset.mask());
        if (awaitReset(core, regs))
            return;
    }
    throw Error(ErrorKind::Device,
                "The AXI DMA will neither halt nor reset ({} 0x{:08x}). Check that all of its "
                "clocks run.",
                regs.status.name, status());
}

ChannelDriver::ChannelDriver(const DriverContext& context, Config config)
    : core_(context.core.access), memory_(context.memory), config_(std::move(config)),
      direction_(static_cast<Direction>(context.channel)), regs_(kChannelRegisters[direction_])
{
}

void ChannelDriver::check(const StoredPicture& picture) const
{
    const size_t line = lineBytesOf(picture);
    const bool byLine = own().hasLinePackets;
    const size_t multiple = std::max(own().beatBytes(), byLine ? own().alignment() : 1);
    if (line % multiple != 0 || picture.width % own().bus.pixelsPerClock != 0)
        throw Error(ErrorKind::Format,
                    "An AXI DMA has no stride, so each line must fill whole words of {}, which "
                    "{} do not. Choose another width.",
                    counted(multiple, "byte"), counted(picture.width, "pixel"));
    const size_t packet = byLine ? line : line * picture.height;
    if (packet > config_.longestTransfer() && (byLine || !config_.descriptors))
        throw Error(ErrorKind::Format,
                    "A {} of {} bytes is too long for this AXI DMA, whose lengths have {} bits "
                    "(length-width), and it cannot be split. It needs {} bits{}.",
                    byLine ? "line" : "frame", packet, config_.lengthWidth, std::bit_width(packet),
                    byLine ? "" : ", or descriptors");
}

void ChannelDriver::writeAddress(const Register& low, uint64_t address)
{
    core_.registers.write(low.offset, static_cast<uint32_t>(address));
    if (config_.addressWidth > 32)
        core_.registers.write(low.offset + 4, static_cast<uint32_t>(address >> 32));
}

size_t ChannelDriver::pieceBytes() const
{
    return job_.packetBytes != 0 ? job_.packetBytes
                                 : config_.longestTransfer() / kWidestWord * kWidestWord;
}

size_t ChannelDriver::roomOf(size_t piece) const
{
    return std::min(pieceBytes(), job_.bytes - piece * pieceBytes());
}

void ChannelDriver::writeDescriptors()
{
    firstSlot_ = nextSlot_;
    nextSlot_ = (firstSlot_ + pieces()) % slots_;
    const ScopedCpuAccess ring(*ring_, CpuAccess::ReadWrite);
    for (size_t piece = 0; piece < pieces(); ++piece) {
        Descriptor descriptor{.next = ring_->address() + slotOf(piece + 1),
                              .buffer = job_.address + piece * pieceBytes(),
                              .control = static_cast<uint32_t>(roomOf(piece))};
        if (direction_ == Read)
            descriptor.control |= (piece == 0 ? Descriptor::kFirst : 0) |
                                  (piece + 1 == pieces() ? Descriptor::kLast : 0);
        std::memcpy(&ring.bytes()[slotOf(piece)], &descriptor, sizeof descriptor);
    }
}

void ChannelDriver::submit(const Job& job)
{
    job_ = job;
    const bool outgrowsRing = config_.descriptors && pieces() >= slots_;
    if (mustHalt_ || outgrowsRing || kHalted.isSetIn(core_.registers.read(regs_.status.offset))) {
        haltChannel(core_, direction_);
        isRunning_ = mustHalt_ = false;
    }
    if (outgrowsRing) {
        auto ring = memory_.allocate((pieces() + 1) * sizeof(Descriptor));
        checkReach(*ring, config_.addressWidth, "AXI DMA");
        ring_ = std::move(ring);
        slots_ = pieces() + 1;
        nextSlot_ = 0;
    }

    core_.registers.write(regs_.status.offset, kInterrupts);
    if (config_.descriptors)
        writeDescriptors();
    if (!std::exchange(isRunning_, true)) {
        if (config_.descriptors)
            writeAddress(regs_.current, ring_->address() + slotOf(0));
        core_.registers.write(regs_.control.offset, kRun.mask() | kDoneIrqEnable.mask() |
                                                        kErrorIrqEnable.mask() | kThreshold.of(1));
        // If it stays halted, poll() says so.
        if (!pollUntil(core_.clock, kHaltTimeout, [this] {
                return !kHalted.isSetIn(core_.registers.read(regs_.status.offset));
            }))
            return;
    }
    if (config_.descriptors) {
        writeAddress(regs_.tail, ring_->address() + slotOf(pieces() - 1));
    } else {
        writeAddress(regs_.address, job.address);
        core_.registers.write(regs_.length.offset, static_cast<uint32_t>(job.bytes));
    }
}

ChannelDriver::Outcome ChannelDriver::failure(uint32_t status) const
{
    if (direction_ == Write && !config_.descriptors && (status & kErrors) == kInternalError.mask())
        return {.misfit = Misfit{}, .isCut = true};
    const std::string message =
        (status & kErrors) == 0
            ? "The AXI DMA was stopped under a transfer. Its channels share one reset, so look for "
              "an error or a stop of the other."
            : fmt::format("The AXI DMA failed on the buffer at 0x{:x}: {} ({} 0x{:08x}). Check "
                          "the design's address map.",
                          job_.address, flagsIn(regs_.status, status & kErrors), regs_.status.name,
                          status);
    return {.failure = Fault{.kind = FaultKind::DmaError, .message = message}, .isCut = true};
}

std::optional<ChannelDriver::Outcome> ChannelDriver::readDescriptors()
{
    const ScopedCpuAccess ring(*ring_, CpuAccess::Read);
    Outcome outcome;
    size_t bytes = 0; // Of the packet.
    const size_t due = job_.packetBytes != 0 ? job_.packetBytes : job_.bytes;
    for (size_t piece = 0; piece < pieces(); ++piece) {
        uint32_t status = 0;
        std::memcpy(&status, &ring.bytes()[slotOf(piece) + offsetof(Descriptor, status)],
                    sizeof status);
        if ((status & Descriptor::kComplete) == 0)
            return std::nullopt;
        if (direction_ == Read)
            continue;
        bytes += kBytes.in(status);
        const bool ends = (status & Descriptor::kLast) != 0;
        if (!outcome.misfit && (ends ? bytes < due : bytes >= due))
            outcome.misfit = Misfit{outcome.packets, ends ? std::optional(bytes) : std::nullopt};
        outcome.isCut = !ends;
        if (!ends)
            continue;
        ++outcome.packets;
        bytes = 0;
        if (job_.packetBytes == 0 && piece + 1 < pieces()) {
            // The descriptors that are left would take the next packet.
            mustHalt_ = outcome.isCut = true;
            break;
        }
    }
    return outcome;
}

std::optional<ChannelDriver::Outcome> ChannelDriver::poll()
{
    const uint32_t status = core_.registers.read(regs_.status.offset);
    if ((status & kInterrupts) != 0)
        core_.registers.write(regs_.status.offset, status & kInterrupts);

    std::optional<Outcome> outcome;
    const bool hasFailed = (status & kErrors) != 0;
    if (config_.descriptors && !hasFailed) {
        if ((status & (kDoneIrq.mask() | kIdle.mask() | kHalted.mask())) != 0)
            outcome = readDescriptors();
    } else if (kDoneIrq.isSetIn(status) && !hasFailed) {
        outcome = Outcome{.packets = 1};
        const size_t bytes = core_.registers.read(regs_.length.offset);
        if (direction_ == Write && bytes != job_.bytes)
            outcome->misfit = Misfit{0, bytes};
    }
    if (!outcome && (hasFailed || kHalted.isSetIn(status))) {
        outcome = failure(status);
        mustHalt_ = true;
    }
    if (outcome && mustHalt_) {
        haltChannel(core_, direction_);
        isRunning_ = mustHalt_ = false;
    }
    return outcome;
}

void ChannelDriver::halt(std::span<const std::shared_ptr<DmaBuffer>> buffers)
{
    if (!std::exchange(isRunning_, false))
        return;
    try {
        haltChannel(core_, direction_);
    } catch (...) {
        mustHalt_ = true;
        neverFree(buffers);
        neverFree({&ring_, 1});
        throw;
    }
}

} // namespace axv::axi_dma
