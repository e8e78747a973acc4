#include "fpga/backend/uio/uio_board.h"

#include "fpga/backend/uio/identity.h"
#include "fpga/base/error.h"
#include "fpga/cores/vdma/channel_driver.h"

namespace axv {

namespace {

bool writesInto(UioRegisters& registers, const VdmaConfig& config, ByteRange addresses)
{
    const vdma::ChannelRegisters& channel = vdma::kS2mm;
    if (vdma::kHalted.isSetIn(registers.read(channel.status.offset)))
        return false;
    uint64_t address = registers.read(channel.startAddress.offset);
    if (config.addressWords() == 2)
        address |= uint64_t{registers.read(channel.startAddress.offset + 4)} << 32;
    return address - addresses.start < addresses.bytes;
}

} // namespace

std::string nameOfChannel(const BoardVdma& vdma, VdmaDirection direction)
{
    return fmt::format("The {} channel of {}", direction == VdmaDirection::Read ? "read" : "write",
                       vdma.name);
}

CorePart partOf(VdmaDirection direction)
{
    return direction == VdmaDirection::Read ? CorePart::ReadChannel : CorePart::WriteChannel;
}

bool channelsShareDevice(const BoardVdma& vdma)
{
    return vdma.config.read.present && vdma.config.write.present && vdma.read.uio == vdma.write.uio;
}

UioCore::UioCore(const UioNode& node, CorePart part, const std::string& what, bool polls,
                 Waiter& waiter)
    : claim_(node, part, what), registers_(node),
      interrupt_(registers_.device(), polls || !registers_.hasInterrupt(), waiter), clock_(waiter)
{
}

UioBoard::UioBoard(Board board, Host host)
    : board_(std::move(board)), host_(std::move(host)), nodes_(listUioNodes())
{
}

UioCore& UioBoard::claimChannel(const BoardVdma& vdma, VdmaDirection direction)
{
    UioCore& core = cores_.emplace_back(findUioNode(nodes_, vdma.channel(direction).uio, vdma.name),
                                        partOf(direction), nameOfChannel(vdma, direction),
                                        channelsShareDevice(vdma), host_.waiter);
    identifyVdma(core.registers(), vdma, direction);
    halt(core, vdma, direction);
    return core;
}

void UioBoard::halt(UioCore& channel, const BoardVdma& vdma, VdmaDirection direction)
{
    VdmaChannelDriver driver(channel.access(), vdma.config, direction);
    if (vdma::kHalted.isSetIn(driver.status()))
        return;
    driver.reset();
    host_.reporter.announce(
        fmt::format("{} was left running, and has been reset.", nameOfChannel(vdma, direction)));
}

UioCore& UioBoard::claimTpg(const BoardTpg& tpg, std::optional<ResetGpio>& reset)
{
    UioCore& core = cores_.emplace_back(findUioNode(nodes_, tpg.uio, tpg.name), CorePart::Whole,
                                        "The core " + tpg.name, false, host_.waiter);
    // First, since a core in reset answers no read.
    if (!tpg.resetGpio.empty())
        reset.emplace(tpg.resetGpio, tpg.name);
    identifyTpg(core.registers(), tpg);
    return core;
}

UioCore& UioBoard::claimVtc(const BoardCore& vtc)
{
    UioCore& core = cores_.emplace_back(findUioNode(nodes_, vtc.uio, vtc.name), CorePart::Whole,
                                        "The core " + vtc.name, false, host_.waiter);
    identifyVtc(core.registers(), vtc);
    return core;
}

DmaRegion& UioBoard::memory()
{
    if (!memory_) {
        memory_.emplace(findMemoryDevice(board_, nodes_), [this] { haltAbandonedWriters(); });
        findWriters();
    }
    return *memory_;
}

void UioBoard::findWriters()
{
    for (const BoardVdma& vdma : board_.vdmas) {
        if (!vdma.config.write.present)
            continue;
        try {
            auto registers =
                std::make_unique<UioRegisters>(findUioNode(nodes_, vdma.write.uio, vdma.name));
            identifyVdma(*registers, vdma, VdmaDirection::Write);
            writers_.push_back({&vdma, std::move(registers)});
        } catch (const Error&) {
            // An element needs only its own cores.
        }
    }
}

/// A process that is killed loses its buffers, but its write channel goes on filling them.
void UioBoard::haltAbandonedWriters()
{
    for (const auto& [vdma, registers] : writers_) {
        if (!writesInto(*registers, vdma->config, memory_->device().addresses) ||
            CoreClaim::holderOf(registers->node(), CorePart::WriteChannel))
            continue;
        try {
            UioCore channel(registers->node(), CorePart::WriteChannel, vdma->name, true,
                            host_.waiter);
            halt(channel, *vdma, VdmaDirection::Write);
        } catch (const Error& error) {
            if (error.kind() != ErrorKind::Busy) // Its new owner halts it.
                throw;
        }
    }
}

} // namespace axv
