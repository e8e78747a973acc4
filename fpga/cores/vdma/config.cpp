#include "fpga/cores/vdma/config.h"

#include <bit>

#include "fpga/base/error.h"
#include "fpga/cores/vdma/registers.h"

namespace axv {

namespace {

using Problem = VdmaConfig::Problem;

constexpr unsigned kWidestBus = 1024;
constexpr unsigned kWidestRealignedStream = 64;
constexpr unsigned kMostMasters = vdma::kReadMaster.max() + 1;

Problem problemOf(VdmaDirection direction, std::string_view parameter, std::string_view message)
{
    const char* channel = direction == VdmaDirection::Read ? "read" : "write";
    return {fmt::format("{}.{}", channel, parameter),
            fmt::format("The VDMA's {} channel {}.", channel, message)};
}

std::optional<Problem> unusable(const VdmaChannelConfig& channel, VdmaDirection direction)
{
    if (channel.memoryWidth < 32 || channel.memoryWidth > kWidestBus ||
        !std::has_single_bit(channel.memoryWidth))
        return problemOf(
            direction, "memory-width",
            fmt::format("has a memory bus of 32, 64, 128, 256, 512 or 1024 bits, not {}",
                        channel.memoryWidth));
    if (channel.streamWidth == 0)
        return problemOf(direction, "stream-width", "cannot have a stream of 0 bits");
    if (direction == VdmaDirection::Read && channel.frameSync == FrameSyncSource::Tuser)
        return problemOf(direction, "frame-sync", "drives TUSER, so cannot be synchronised by it");
    if (channel.genlockMasters < 1 || channel.genlockMasters > kMostMasters)
        return problemOf(direction, "genlock-masters",
                         fmt::format("has 1 to {} genlock masters, not {}", kMostMasters,
                                     channel.genlockMasters));
    if (channel.clockHz == 0)
        return problemOf(direction, "clock-hz", "needs a running clock");
    return std::nullopt;
}

std::optional<Problem> unusable(const VdmaConfig& config)
{
    if (config.addressWidth < 32 || config.addressWidth > 64)
        return Problem{
            "address-width",
            fmt::format("A VDMA's addresses have 32 to 64 bits, not {}.", config.addressWidth)};
    const unsigned mostStores =
        config.addressWords() == 1 ? vdma::kMaxStores : vdma::kBankWords / 2;
    if (config.stores < 1 || config.stores > mostStores)
        return Problem{"stores",
                       fmt::format("A VDMA with {}-bit addresses has 1 to {} frame stores, not {}.",
                                   config.addressWidth, mostStores, config.stores)};
    if (config.haltLatency < Nanoseconds::zero())
        return Problem{"halt-latency", "A VDMA's halt latency cannot be negative."};
    for (const VdmaDirection direction : {VdmaDirection::Read, VdmaDirection::Write}) {
        const VdmaChannelConfig& channel = config.channel(direction);
        if (auto problem = channel.present ? unusable(channel, direction) : std::nullopt)
            return problem;
    }
    return std::nullopt;
}

std::optional<Problem> unbuildable(const VdmaChannelConfig& channel, VdmaDirection direction)
{
    if (channel.streamWidth % 8 != 0 || channel.streamWidth > channel.memoryWidth)
        return problemOf(
            direction, "stream-width",
            fmt::format("needs a stream of whole bytes, no wider than its {}-bit memory "
                        "bus, not one of {} bits",
                        channel.memoryWidth, channel.streamWidth));
    if (channel.realignment && channel.streamWidth > kWidestRealignedStream)
        return problemOf(direction, "realignment",
                         fmt::format("can realign streams of up to {} bits, not {}",
                                     kWidestRealignedStream, channel.streamWidth));
    return std::nullopt;
}

bool isMasterOf(GenlockMode master, GenlockMode slave)
{
    return (master == GenlockMode::Master && slave == GenlockMode::Slave) ||
           (master == GenlockMode::DynamicMaster && slave == GenlockMode::DynamicSlave);
}

} // namespace

unsigned VdmaChannelConfig::beatBytes() const
{
    return ceilDiv(streamWidth, 8);
}

unsigned VdmaChannelConfig::alignment() const
{
    return realignment ? 1 : memoryWidth / 8;
}

std::optional<Problem> VdmaConfig::check() const
{
    if (auto problem = unusable(*this))
        return problem;
    if (!read.present && !write.present)
        return Problem{"read", "A VDMA needs a read channel, a write channel or both."};
    if (verticalFlip && !write.present)
        return Problem{"vertical-flip", "Only a VDMA with a write channel can flip."};
    for (const VdmaDirection direction : {VdmaDirection::Read, VdmaDirection::Write}) {
        const VdmaChannelConfig& each = channel(direction);
        if (auto problem = each.present ? unbuildable(each, direction) : std::nullopt)
            return problem;
    }
    return std::nullopt;
}

void VdmaConfig::requireUsable() const
{
    if (const auto problem = unusable(*this))
        throw Error(ErrorKind::Settings, "{}", problem->message);
}

bool VdmaConfig::countsStarts(VdmaDirection direction) const
{
    if (counterTiming == FrameCounterTiming::ByFrameSync)
        return channel(direction).frameSync != FrameSyncSource::None;
    return counterTiming == FrameCounterTiming::Start;
}

bool VdmaConfig::hasInternalGenlock() const
{
    return read.present && write.present &&
           (isMasterOf(read.genlock, write.genlock) || isMasterOf(write.genlock, read.genlock));
}

} // namespace axv
