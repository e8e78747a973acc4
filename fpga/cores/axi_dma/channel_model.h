#pragma once

#include <optional>
#include <span>
#include <string>

#include "fpga/cores/axi_dma/config.h"
#include "fpga/cores/axi_dma/registers.h"
#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/register_file.h"

namespace axv::axi_dma {

/// One channel of the model, all but its stream: the registers, and the transfer that they or a
/// descriptor ask for.
class ChannelModel {
public:
    struct Transfer {
        uint64_t address = 0;
        uint32_t bytes = 0;
        uint32_t moved = 0;
        bool endsPacket = true; // For a read.

        uint32_t left() const { return bytes - moved; }
    };

    /// `file` and `config` must outlive it.
    ChannelModel(const ModelContext& context, RegisterFile& file, const Config& config,
                 Direction direction);

    /// After the file has been reset.
    void reset();
    /// Software's write to one of this channel's registers.
    void write(uint32_t offset, uint32_t value);
    bool interrupting() const;

    bool isHalted() const { return file_.isSet(regs_.status, kHalted); }
    bool hasWork() const { return transfer_ || fetchIsDue_; }
    /// Whether another follows that of the present transfer.
    bool hasMoreDescriptors() const;
    /// Fetches a descriptor if one is due. Null if there is nothing to move.
    Transfer* transfer();
    /// The next bytes of the transfer. Empty after a bus error, which has ended it.
    std::span<uint8_t> map(size_t bytes);
    void complete(bool endsPacket);
    void fail(const RegisterField& error);
    void nameMisuse(const Register& reg, std::string_view what);

private:
    uint64_t addressIn(const Register& low) const;
    bool isCyclic() const { return file_.isSet(regs_.control, kCyclic); }
    void writeControl();
    void begin(const Transfer& transfer);
    void fetch();
    std::span<uint8_t> mapDescriptor(EmulatedMemory::Direction direction);
    void halt();

    EmulatedMemory& memory_;
    Reporter& reporter_;
    RegisterFile& file_;
    const Config& config_;
    Direction direction_;
    const ChannelRegisters& regs_;

    std::optional<Transfer> transfer_;
    bool fetchIsDue_ = false;
    std::optional<uint64_t> next_; // Of the last descriptor that was fetched.
    bool inPacket_ = false;
    unsigned packets_ = 0; // Since the last interrupt.
};

} // namespace axv::axi_dma
