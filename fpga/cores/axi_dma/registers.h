#pragma once

#include <array>

#include "fpga/cores/kit/register_table.h"

// The registers and descriptors of the AXI DMA (PG021).

namespace axv::axi_dma {

constexpr RegisterField flag(std::string_view name, unsigned bit, std::string_view meaning,
                             Access access = Access::ReadOnly)
{
    return {name, bit, bit, access, 0, meaning};
}

inline constexpr RegisterField kRun = setting("RS", 0, 0, "told to run");
inline constexpr RegisterField kReset = setting("Reset", 2, 2, "resetting both channels");
inline constexpr RegisterField kCyclic = setting("Cyclic", 4, 4, "cyclic descriptors");
inline constexpr RegisterField kDoneIrqEnable =
    setting("IOC_IrqEn", 12, 12, "interrupts when done");
inline constexpr RegisterField kErrorIrqEnable =
    setting("Err_IrqEn", 14, 14, "interrupts on errors");
inline constexpr RegisterField kThreshold =
    setting("IRQThreshold", 23, 16, "packets to an interrupt", 1);
inline constexpr std::array kControlFields{kRun,
                                           kReset,
                                           setting("Keyhole", 3, 3, "uses one address"),
                                           kCyclic,
                                           kDoneIrqEnable,
                                           setting("Dly_IrqEn", 13, 13, "interrupts after a delay"),
                                           kErrorIrqEnable,
                                           kThreshold,
                                           setting("IRQDelay", 31, 24, "delay")};

inline constexpr RegisterField kHalted{"Halted", 0, 0, Access::ReadOnly, 1, "halted"};
inline constexpr RegisterField kIdle = flag("Idle", 1, "idle");
inline constexpr RegisterField kHasDescriptors = flag("SGIncld", 3, "built with descriptors");
inline constexpr RegisterField kInternalError = flag("DMAIntErr", 4, "internal error");
inline constexpr RegisterField kSlaveError = flag("DMASlvErr", 5, "slave error");
inline constexpr RegisterField kDecodeError = flag("DMADecErr", 6, "decode error");
inline constexpr RegisterField kStaleDescriptor = flag("SGIntErr", 8, "descriptor was complete");
inline constexpr RegisterField kDescriptorSlaveError =
    flag("SGSlvErr", 9, "descriptor slave error");
inline constexpr RegisterField kDescriptorDecodeError =
    flag("SGDecErr", 10, "descriptor decode error");
inline constexpr RegisterField kDoneIrq =
    flag("IOC_Irq", 12, "done interrupt", Access::WriteOneToClear);
inline constexpr RegisterField kErrorIrq =
    flag("Err_Irq", 14, "error interrupt", Access::WriteOneToClear);
inline constexpr std::array kStatusFields{
    kHalted,
    kIdle,
    kHasDescriptors,
    kInternalError,
    kSlaveError,
    kDecodeError,
    kStaleDescriptor,
    kDescriptorSlaveError,
    kDescriptorDecodeError,
    kDoneIrq,
    flag("Dly_Irq", 13, "delay interrupt", Access::WriteOneToClear),
    kErrorIrq,
    RegisterField{"IRQThresholdSts", 23, 16, Access::ReadOnly, 0, "packets to the interrupt"},
    RegisterField{"IRQDelaySts", 31, 24, Access::ReadOnly, 0, "delay so far"}};
inline constexpr uint32_t kErrors = kInternalError.mask() | kSlaveError.mask() |
                                    kDecodeError.mask() | kStaleDescriptor.mask() |
                                    kDescriptorSlaveError.mask() | kDescriptorDecodeError.mask();

inline constexpr std::array kAddress{setting("Address", 31, 0, "")};
inline constexpr RegisterField kBytes = setting("Length", 25, 0, "bytes");

/// Each address has its high word after it.
struct ChannelRegisters {
    Register control;
    Register status;
    Register current;
    Register currentHigh;
    Register tail;
    Register tailHigh;
    Register address;
    Register addressHigh;
    Register length;
};

constexpr ChannelRegisters channelAt(uint32_t base, const std::array<std::string_view, 9>& names)
{
    return {{names[0], base, kControlFields},     {names[1], base + 0x04, kStatusFields},
            {names[2], base + 0x08, kAddress},    {names[3], base + 0x0c, kAddress},
            {names[4], base + 0x10, kAddress},    {names[5], base + 0x14, kAddress},
            {names[6], base + 0x18, kAddress},    {names[7], base + 0x1c, kAddress},
            {names[8], base + 0x28, {&kBytes, 1}}};
}

inline constexpr uint32_t kChannelSpan = 0x30;
/// In the order of Direction.
inline constexpr std::array kChannelRegisters{
    channelAt(0, {"MM2S_DMACR", "MM2S_DMASR", "MM2S_CURDESC", "MM2S_CURDESC_MSB", "MM2S_TAILDESC",
                  "MM2S_TAILDESC_MSB", "MM2S_SA", "MM2S_SA_MSB", "MM2S_LENGTH"}),
    channelAt(kChannelSpan,
              {"S2MM_DMACR", "S2MM_DMASR", "S2MM_CURDESC", "S2MM_CURDESC_MSB", "S2MM_TAILDESC",
               "S2MM_TAILDESC_MSB", "S2MM_DA", "S2MM_DA_MSB", "S2MM_LENGTH"})};

inline constexpr auto kRegisters = [] {
    std::array<Register, 18> table;
    size_t next = 0;
    for (const ChannelRegisters& own : kChannelRegisters) {
        for (const Register& reg : {own.control, own.status, own.current, own.currentHigh, own.tail,
                                    own.tailHigh, own.address, own.addressHigh, own.length})
            table[next++] = reg;
    }
    return table;
}();
static_assert(isWellFormed(kRegisters));

/// As it lies in memory, at a multiple of its size.
struct Descriptor {
    static constexpr uint32_t kLast = 1U << 26; // These two are in both words.
    static constexpr uint32_t kFirst = 1U << 27;
    static constexpr uint32_t kComplete = 1U << 31;

    uint64_t next = 0;
    uint64_t buffer = 0;
    uint64_t reserved = 0;
    uint32_t control = 0; // Each has a count of bytes lowest.
    uint32_t status = 0;
    std::array<uint32_t, 8> application{};
};
static_assert(sizeof(Descriptor) == 64);

} // namespace axv::axi_dma
