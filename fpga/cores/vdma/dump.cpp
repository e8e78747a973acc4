#include "fpga/cores/vdma/dump.h"

#include <algorithm>
#include <optional>

#include <fmt/core.h>

#include "fpga/base/text.h"
#include "fpga/cores/vdma/registers.h"

namespace axv::vdma {

namespace {

using Sentences = std::vector<std::string>;

struct DumpedChannel {
    std::string_view name;
    std::optional<uint32_t> control;
    std::optional<uint32_t> status;
    std::optional<uint32_t> lines;
    std::optional<uint32_t> lineBytes;
    std::optional<uint32_t> stride;
    std::vector<uint32_t> stores; // Sorted, and without those that are 0.

    /// A channel that was not built reads as zeros, whereas one at rest says that it is halted.
    bool isAbsent() const { return control == 0U && status == 0U; }
    bool isProgrammed() const { return lines.value_or(0) != 0 && lineBytes.value_or(0) != 0; }
    bool has(const RegisterField& flag) const { return flag.isSetIn(status.value_or(0)); }
};

DumpedChannel readDumped(const ChannelRegisters& registers, const RegisterValues& values)
{
    const auto read = [&](uint32_t offset, uint32_t mask) -> std::optional<uint32_t> {
        const auto found = values.find(offset);
        return found != values.end() ? std::optional(found->second & mask) : std::nullopt;
    };
    DumpedChannel channel{.name = registers.name,
                          .control = read(registers.control.offset, UINT32_MAX),
                          .status = read(registers.status.offset, UINT32_MAX),
                          .lines = read(registers.vsize.offset, kLines.mask()),
                          .lineBytes = read(registers.hsize.offset, kLineBytes.mask()),
                          .stride = read(registers.stride.offset, kStride.mask())};
    for (unsigned store = 0; store < kBankWords; ++store) {
        // With 64-bit addresses every other word is an upper half, which is small.
        constexpr uint32_t kLeastAddress = 0x1000;
        const auto address = read(registers.startAddress.offset + 4 * store, UINT32_MAX);
        if (address >= kLeastAddress)
            channel.stores.push_back(*address);
    }
    std::ranges::sort(channel.stores);
    return channel;
}

void explainState(const DumpedChannel& channel, Sentences& said)
{
    const std::string_view name = channel.name;
    if (channel.control && kReset.isSetIn(*channel.control))
        said.push_back(fmt::format("{} is in reset. If it stays so, its stream or memory clock is "
                                   "not running.",
                                   name));
    else if (channel.has(kDecodeError) || channel.has(kSlaveError))
        said.push_back(
            fmt::format("{} has stopped at a bus error: {}. Only a reset clears that.", name,
                        channel.has(kDecodeError) ? "one of its addresses is not in its address map"
                                                  : "the memory refused an access"));
    else if (channel.control && !kRun.isSetIn(*channel.control))
        said.push_back(fmt::format("{} is stopped: RS is 0.", name));
    else if (channel.control && channel.lines == 0U)
        said.push_back(fmt::format("{} has RS set, but moves nothing until VSIZE is written, which "
                                   "must come last.",
                                   name));
    else if (channel.control && channel.lineBytes == 0U)
        said.push_back(fmt::format("{} has RS set, but its HSIZE is 0.", name));
    else if (channel.status)
        said.push_back(fmt::format("{} is {}.", name, channel.has(kHalted) ? "halted" : "running"));
}

void explainGeometry(const DumpedChannel& channel, Sentences& said)
{
    if (!channel.isProgrammed())
        return;
    said.push_back(fmt::format("{} is set to {} of {}.", channel.name,
                               counted(*channel.lines, "line"),
                               counted(*channel.lineBytes, "byte")));
    if (channel.stride && channel.stride < channel.lineBytes)
        said.push_back(fmt::format("{}'s stride of {} is less than its HSIZE of {}, so its lines "
                                   "overlap in memory.",
                                   channel.name, *channel.stride, *channel.lineBytes));
    const uint32_t frameBytes =
        (*channel.lines - 1) * channel.stride.value_or(0) + *channel.lineBytes;
    const auto near = std::ranges::adjacent_find(channel.stores, [=](uint32_t low, uint32_t high) {
        return low != high && high - low < frameBytes;
    });
    if (near != channel.stores.end())
        said.push_back(
            fmt::format("{}'s stores at 0x{:08x} and 0x{:08x} overlap: a frame takes {}.",
                        channel.name, near[0], near[1], counted(frameBytes, "byte")));
}

void explainSizeErrors(const DumpedChannel& channel, Sentences& said)
{
    const auto tell = [&](const RegisterField& flag, std::string_view what, std::string_view size,
                          std::optional<uint32_t> value) {
        if (channel.has(flag))
            said.push_back(fmt::format("{} has had {} than its {}{}.", channel.name, what, size,
                                       value ? fmt::format(" of {}", *value) : ""));
    };
    tell(kEolEarly, "a line with fewer bytes", "HSIZE", channel.lineBytes);
    tell(kEolLate, "a line with more bytes", "HSIZE", channel.lineBytes);
    tell(kSofEarly, "a frame with fewer lines", "VSIZE", channel.lines);
    tell(kSofLate, "a frame with more lines", "VSIZE", channel.lines);
    if ((channel.status.value_or(0) & kSizeErrors) != 0)
        said.emplace_back("Those flags stay set until they are written with 1, and a start in the "
                          "middle of a frame can set them. Clear them, and read again.");
}

void compareChannels(const DumpedChannel& read, const DumpedChannel& write, Sentences& said)
{
    if (!read.isProgrammed() || !write.isProgrammed())
        return;
    const auto compare = [&](std::string_view what, std::string_view reg, auto member) {
        if (read.*member && write.*member && read.*member != write.*member)
            said.push_back(fmt::format("The {0} differs between the channels: S2MM's {1} is {2}, "
                                       "and MM2S's is {3}.",
                                       what, reg, *(write.*member), *(read.*member)));
    };
    compare("line length", "HSIZE", &DumpedChannel::lineBytes);
    const uint32_t least = std::min(*read.lineBytes, *write.lineBytes);
    const uint32_t most = std::max(*read.lineBytes, *write.lineBytes);
    if (most != least && most % least == 0 && most / least <= 4)
        said.push_back(
            fmt::format("One is {} times the other. HSIZE counts bytes, so {}'s may have "
                        "been given in pixels.",
                        most / least, least == *read.lineBytes ? read.name : write.name));
    compare("number of lines", "VSIZE", &DumpedChannel::lines);
    compare("stride", "STRIDE", &DumpedChannel::stride);
    if (!read.stores.empty() && !write.stores.empty() &&
        std::ranges::find_first_of(read.stores, write.stores) == read.stores.end())
        said.emplace_back("The channels have no start address in common, so MM2S does not read the "
                          "frames that S2MM writes.");
}

} // namespace

std::vector<std::string> explainDump(const RegisterValues& values)
{
    const DumpedChannel read = readDumped(kMm2s, values);
    const DumpedChannel write = readDumped(kS2mm, values);
    Sentences said;
    if (const auto version = values.find(kVersion.offset);
        version != values.end() && kMajorVersion.in(version->second) == 0)
        said.emplace_back("VDMA_VERSION has no version, so this may not be a VDMA's address.");
    for (const DumpedChannel* channel : {&read, &write}) {
        if (channel->isAbsent()) {
            said.push_back(fmt::format("{} reads as zeros, so it is not built.", channel->name));
            continue;
        }
        explainState(*channel, said);
        explainGeometry(*channel, said);
        explainSizeErrors(*channel, said);
    }
    compareChannels(read, write, said);
    return said;
}

} // namespace axv::vdma
