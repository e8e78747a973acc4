#include "fpga/cores/vdma/registers.h"

#include <algorithm>

namespace axv::vdma {

namespace {

using Name = std::array<char, 24>;

constexpr std::array<Name, kBankWords> numbered(std::string_view stem)
{
    std::array<Name, kBankWords> names{};
    for (unsigned number = 1; number <= kBankWords; ++number) {
        char* end = std::copy(stem.begin(), stem.end(), names[number - 1].data());
        if (number >= 10)
            *end++ = '1';
        *end = static_cast<char>('0' + number % 10);
    }
    return names;
}

constexpr auto kReadAddressNames = numbered(kMm2s.startAddress.name);
constexpr auto kWriteAddressNames = numbered(kS2mm.startAddress.name);

constexpr auto kTable = [] {
    std::array<Register, 7 + 2 * (7 + kBankWords)> table{};
    size_t size = 0;
    const auto addChannel = [&](const ChannelRegisters& channel, const auto& addressNames) {
        for (const Register& reg :
             {channel.control, channel.status, channel.index, channel.frameStores, channel.vsize,
              channel.hsize, channel.stride})
            table[size++] = reg;
        for (unsigned i = 0; i < kBankWords; ++i)
            table[size++] = {addressNames[i].data(), channel.startAddress.offset + 4 * i,
                             channel.startAddress.fields};
    };
    addChannel(kMm2s, kReadAddressNames);
    addChannel(kS2mm, kWriteAddressNames);
    for (const Register& reg : {kFramePointers, kParkPointer, kVersion, kIrqMask, kVerticalFlip,
                                kHsizeStatus, kVsizeStatus})
        table[size++] = reg;
    return table;
}();
static_assert(isWellFormed(kTable));

} // namespace

RegisterTable registerTable()
{
    return kTable;
}

} // namespace axv::vdma
