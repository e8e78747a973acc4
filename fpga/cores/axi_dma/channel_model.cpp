#include "fpga/cores/axi_dma/channel_model.h"

#include <cstddef>
#include <cstring>
#include <utility>

namespace axv::axi_dma {

ChannelModel::ChannelModel(const ModelContext& context, RegisterFile& file, const Config& config,
                           Direction direction)
    : memory_(context.memory), reporter_(context.reporter), file_(file), config_(config),
      direction_(direction), regs_(kChannelRegisters[direction])
{
    reset();
}

void ChannelModel::reset()
{
    halt();
    file_.set(regs_.status, kHasDescriptors, config_.descriptors ? 1 : 0);
}

void ChannelModel::halt()
{
    transfer_.reset();
    next_.reset();
    fetchIsDue_ = inPacket_ = false;
    packets_ = 0;
    file_.set(regs_.control, kRun, 0);
    file_.set(regs_.status, kHalted, 1);
    file_.set(regs_.status, kIdle, 0);
}

bool ChannelModel::interrupting() const
{
    return (file_.get(regs_.control) & file_.get(regs_.status) &
            (kDoneIrq.mask() | kErrorIrq.mask())) != 0;
}

uint64_t ChannelModel::addressIn(const Register& low) const
{
    const uint64_t high = config_.addressWidth > 32 ? file_.read(low.offset + 4) : 0;
    return high << 32 | file_.get(low);
}

bool ChannelModel::hasMoreDescriptors() const
{
    return config_.descriptors && (isCyclic() || addressIn(regs_.current) != addressIn(regs_.tail));
}

void ChannelModel::nameMisuse(const Register& reg, std::string_view what)
{
    reporter_.fault({.kind = FaultKind::DmaError,
                     .message = fmt::format("The AXI DMA's {} {}. On a board, no register shows "
                                            "this.",
                                            reg.name, what)});
}

void ChannelModel::write(uint32_t offset, uint32_t value)
{
    const Register& tail = config_.addressWidth > 32 ? regs_.tailHigh : regs_.tail;
    if (offset == regs_.length.offset) {
        if (config_.descriptors)
            return nameMisuse(regs_.length, "was written, but the core takes only descriptors");
        if (isHalted() || transfer_)
            return nameMisuse(regs_.length, isHalted() ? "was written while the channel is halted"
                                                       : "was written during a transfer");
        if (value > config_.longestTransfer())
            nameMisuse(regs_.length,
                       fmt::format("has {} bits, too few for {}", config_.lengthWidth, value));
        value &= config_.longestTransfer();
    } else if (offset == regs_.current.offset || offset == regs_.currentHigh.offset) {
        if (!isHalted())
            return nameMisuse(regs_.current, "was written while the channel runs");
    } else if (offset == tail.offset && !config_.descriptors) {
        return nameMisuse(tail, "was written, but the core was built without descriptors");
    } else if (offset == regs_.control.offset && !kThreshold.isSetIn(value)) {
        value |= file_.get(regs_.control) & kThreshold.mask();
    }

    file_.write(offset, value);
    if (offset == regs_.control.offset) {
        writeControl();
    } else if (offset == regs_.length.offset && value != 0) {
        begin({.address = addressIn(regs_.address), .bytes = value});
    } else if (offset == tail.offset && !isHalted() && !transfer_) {
        fetchIsDue_ = true;
        file_.set(regs_.status, kIdle, 0);
    }
}

/// A transfer is seen through, however long its stream keeps it waiting.
void ChannelModel::writeControl()
{
    const bool hasFailed = (file_.get(regs_.status) & kErrors) != 0;
    if (file_.isSet(regs_.control, kRun) && !hasFailed)
        file_.set(regs_.status, kHalted, 0);
    else if (!hasWork())
        halt();
}

void ChannelModel::begin(const Transfer& transfer)
{
    const unsigned alignment = config_.channels[direction_].alignment();
    transfer_ = transfer;
    file_.set(regs_.status, kIdle, 0);
    if (transfer.address % alignment == 0)
        return;
    transfer_->address -= transfer.address % alignment;
    nameMisuse(config_.descriptors ? regs_.current : regs_.address,
               fmt::format("gives 0x{:x}, which without realignment must be a multiple of {}",
                           transfer.address, alignment));
}

std::span<uint8_t> ChannelModel::mapDescriptor(EmulatedMemory::Direction direction)
{
    const uint64_t address = addressIn(regs_.current) / sizeof(Descriptor) * sizeof(Descriptor);
    const EmulatedMemory::Mapping mapping = memory_.map(address, sizeof(Descriptor), direction);
    if (mapping.bytes.empty())
        fail(mapping.response == BusResponse::SlaveError ? kDescriptorSlaveError
                                                         : kDescriptorDecodeError);
    return mapping.bytes;
}

void ChannelModel::fetch()
{
    if (next_) {
        file_.set(regs_.current, static_cast<uint32_t>(*next_));
        file_.set(regs_.currentHigh, static_cast<uint32_t>(*next_ >> 32));
    }
    const std::span<uint8_t> bytes = mapDescriptor(EmulatedMemory::Direction::Read);
    if (bytes.empty())
        return;
    Descriptor descriptor;
    std::memcpy(&descriptor, bytes.data(), sizeof descriptor);
    next_ = descriptor.next;
    const uint32_t length = descriptor.control & config_.longestTransfer();
    if ((descriptor.status & Descriptor::kComplete) != 0 && !isCyclic())
        fail(kStaleDescriptor);
    else if (length == 0)
        fail(kInternalError);
    else
        begin({descriptor.buffer, length, 0, (descriptor.control & Descriptor::kLast) != 0});
}

ChannelModel::Transfer* ChannelModel::transfer()
{
    if (std::exchange(fetchIsDue_, false))
        fetch();
    return transfer_ ? &*transfer_ : nullptr;
}

std::span<uint8_t> ChannelModel::map(size_t bytes)
{
    const EmulatedMemory::Mapping mapping = memory_.map(
        transfer_->address + transfer_->moved, bytes,
        direction_ == Read ? EmulatedMemory::Direction::Read : EmulatedMemory::Direction::Write);
    if (mapping.bytes.empty())
        fail(mapping.response == BusResponse::SlaveError ? kSlaveError : kDecodeError);
    return mapping.bytes;
}

void ChannelModel::complete(bool endsPacket)
{
    const uint32_t moved = std::exchange(transfer_, std::nullopt)->moved;
    const bool startsPacket = !std::exchange(inPacket_, !endsPacket);
    if (config_.descriptors) {
        const std::span<uint8_t> bytes = mapDescriptor(EmulatedMemory::Direction::Write);
        if (bytes.empty())
            return;
        uint32_t status = Descriptor::kComplete | moved;
        if (direction_ == Write)
            status |=
                (startsPacket ? Descriptor::kFirst : 0) | (endsPacket ? Descriptor::kLast : 0);
        std::memcpy(&bytes[offsetof(Descriptor, status)], &status, sizeof status);
        fetchIsDue_ = hasMoreDescriptors();
    } else {
        file_.set(regs_.length, moved);
    }
    if (endsPacket &&
        (!config_.descriptors || ++packets_ >= file_.get(regs_.control, kThreshold))) {
        packets_ = 0;
        file_.set(regs_.status, kDoneIrq, 1);
    }
    file_.set(regs_.status, kIdle, fetchIsDue_ ? 0 : 1);
    if (!file_.isSet(regs_.control, kRun))
        halt();
}

void ChannelModel::fail(const RegisterField& error)
{
    file_.set(regs_.status, error, 1);
    file_.set(regs_.status, kErrorIrq, 1);
    halt();
}

} // namespace axv::axi_dma
