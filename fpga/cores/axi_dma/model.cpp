#include "fpga/cores/axi_dma/model.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace axv::axi_dma {

namespace {

constexpr Nanoseconds kResetTime = std::chrono::microseconds(1);
constexpr uint64_t kLongestRun = 4096; // Beats.

} // namespace

DmaModel::DmaModel(const ModelContext& context, Config config)
    : Model(context.scheduler),
      config_(std::move(config)), channels_{{{context, file_, config_, Read},
                                             {context, file_, config_, Write}}},
      interrupts_{{{context.scheduler, [this] { return channels_[Read].interrupting(); }},
                   {context.scheduler, [this] { return channels_[Write].interrupting(); }}}},
      output_(context.scheduler)
{
}

bool DmaModel::has(uint32_t offset) const
{
    return offset < 2 * kChannelSpan && config_.channels[offset / kChannelSpan].present;
}

uint32_t DmaModel::read(uint32_t offset)
{
    return has(offset) ? file_.read(offset) : 0;
}

void DmaModel::write(uint32_t offset, uint32_t value)
{
    if (!has(offset))
        return;
    ChannelModel& channel = channels_[offset / kChannelSpan];
    const bool resets = offset % kChannelSpan == 0 && kReset.isSetIn(value);
    if (resetsAt_ != kNever) {
        if (!resets)
            channel.nameMisuse(
                kChannelRegisters[offset / kChannelSpan].control,
                fmt::format("shows a reset, so the write to offset 0x{:02x} is lost", offset));
        return;
    }
    if (!resets)
        return channel.write(offset, value);
    for (const ChannelRegisters& each : kChannelRegisters)
        file_.set(each.control, kReset, 1);
    resetsAt_ = scheduler().now() + kResetTime;
}

void DmaModel::reset()
{
    file_.reset();
    for (ChannelModel& channel : channels_)
        channel.reset();
    resetsAt_ = kNever;
    beatsSent_ = 0;
    endIsDue_ = inFrame_ = false;
}

Nanoseconds DmaModel::nextWork() const
{
    if (resetsAt_ != kNever)
        return resetsAt_;
    return channels_[Read].hasWork() && !output_.stalled() ? sendsAt_ : kNever;
}

void DmaModel::step()
{
    if (resetsAt_ != kNever)
        return reset();
    ChannelModel::Transfer* transfer = channels_[Read].transfer();
    if (transfer == nullptr)
        return;
    if (transfer->left() > 0)
        return send(*transfer);
    if (endIsDue_ && !output_.put(FrameEnd{}))
        return;
    endIsDue_ = false;
    channels_[Read].complete(transfer->endsPacket);
}

void DmaModel::send(ChannelModel::Transfer& transfer)
{
    const ChannelConfig& own = config_.channels[Read];
    const bool marksLines = frame_.lineBeats != 0;
    const uint64_t most =
        marksLines ? frame_.lineBeats - beatsSent_ % frame_.lineBeats : kLongestRun;
    const auto bytes =
        static_cast<uint32_t>(std::min<uint64_t>(transfer.left(), most * own.beatBytes()));
    std::span<const uint8_t> data = channels_[Read].map(bytes);
    if (data.empty()) {
        beatsSent_ = 0;
        return;
    }
    const size_t beats = ceilDiv(bytes, own.beatBytes());
    if (beats * own.beatBytes() != bytes) {
        padded_.assign(data.begin(), data.end());
        padded_.resize(beats * own.beatBytes());
        data = padded_;
    }

    const bool endsPacket = transfer.endsPacket && bytes == transfer.left();
    if (!output_.put(Run{.data = data,
                         .beats = beats,
                         .user = marksLines && beatsSent_ == 0 ? kUserSof : uint8_t{0},
                         .last = endsPacket || (marksLines && beats == most)}))
        return;
    transfer.moved += bytes;
    beatsSent_ = endsPacket ? 0 : beatsSent_ + beats;
    endIsDue_ = endsPacket && marksLines;
    sendsAt_ = scheduler().now() + timeOnBus(beats, own.clockHz);
}

bool DmaModel::joinsLines() const
{
    return frame_.lines != 0 && !config_.channels[Write].hasLinePackets;
}

Flow DmaModel::put(const StreamEvent& event)
{
    if (const auto* run = std::get_if<Run>(&event); run != nullptr && run->beats > 0)
        return take(*run);
    if (std::holds_alternative<FrameEnd>(event))
        endShortPacket();
    return Flow::Ok;
}

/// The last TLAST has turned out to be the packet's.
void DmaModel::endShortPacket()
{
    if (std::exchange(inFrame_, false) && joinsLines() && channels_[Write].transfer() != nullptr)
        channels_[Write].complete(true);
    linesTaken_ = 0;
}

Flow DmaModel::take(const Run& run)
{
    const ChannelConfig& own = config_.channels[Write];
    if (run.data.size() != run.beats * own.beatBytes())
        throw Error(ErrorKind::Format,
                    "A {}-bit stream cannot feed an AXI DMA whose stream has {} bits.",
                    8 * run.beatBytes(), own.bus.wireWidth());
    if (run.startsFrame() && bytesTaken_ == 0)
        endShortPacket();

    const bool endsFrame = run.last && linesTaken_ + 1 >= frame_.lines;
    const bool isDropped = channels_[Write].isHalted() && own.whenHalted == WhenHalted::Drops;
    if (!isDropped &&
        (resetsAt_ != kNever || !store(run.data, joinsLines() ? endsFrame : run.last)))
        return Flow::TimedOut;
    bytesTaken_ = 0;
    inFrame_ = !endsFrame && !isDropped;
    linesTaken_ = endsFrame ? 0 : linesTaken_ + (run.last ? 1 : 0);
    return Flow::Ok;
}

/// False if some of it must wait for another transfer.
bool DmaModel::store(std::span<const uint8_t> data, bool endsPacket)
{
    ChannelModel& channel = channels_[Write];
    while (bytesTaken_ < data.size()) {
        ChannelModel::Transfer* transfer = channel.transfer();
        if (transfer == nullptr)
            return false;
        // A full transfer ends only now that the packet is known to go on.
        if (transfer->left() == 0) {
            // Runs have no TKEEP, so the rest of a packet's last beat counts as null bytes.
            if (endsPacket && !channel.hasMoreDescriptors() &&
                data.size() - bytesTaken_ < config_.channels[Write].beatBytes())
                break;
            if (config_.descriptors)
                channel.complete(false);
            else
                channel.fail(kInternalError);
            continue;
        }
        const auto bytes =
            static_cast<uint32_t>(std::min<size_t>(transfer->left(), data.size() - bytesTaken_));
        const std::span<uint8_t> target = channel.map(bytes);
        if (target.empty())
            return false;
        std::memmove(target.data(), &data[bytesTaken_], bytes);
        transfer->moved += bytes;
        bytesTaken_ += bytes;
    }
    if (endsPacket)
        channel.complete(true);
    return true;
}

} // namespace axv::axi_dma
