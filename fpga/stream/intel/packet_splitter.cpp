#include "fpga/stream/intel/packet_splitter.h"

#include <utility>

namespace axv::intel {

namespace {

Run takeFront(Run& run, size_t beats)
{
    const Run front = run.slice(0, beats);
    run = run.slice(beats, run.beats - beats);
    return front;
}

} // namespace

PacketSplitter::Piece PacketSplitter::take(Run& run)
{
    const bool user1 = (run.user & kUser1) != 0;
    // TUSER that rises starts a packet even without TLAST before it, so that one fault stays one.
    if (open_ && (run.startsFrame() || (user1 && !user1WasHigh_)))
        return *cut();
    if (open_ || user1)
        return gather(run);
    return run.laterUser1 && run.beats > 1 ? takeFront(run, 1) : std::exchange(run, {});
}

PacketSplitter::Piece PacketSplitter::gather(Run& run)
{
    const Run beat = takeFront(run, 1);
    user1WasHigh_ = (beat.user & kUser1) != 0;
    if (!open_) {
        open_.emplace();
        if (beat.startsFrame())
            open_->signalFlaw = "A packet starts with TUSER[1:0] = 11, which is reserved. The lite "
                                "variant starts an F1 field so: that needs protocol=intel-lite.";
    } else if (user1WasHigh_ && open_->signalFlaw.empty()) {
        open_->signalFlaw = "TUSER[1] stays high after a metapacket's first beat. The lite variant "
                            "marks an F1 field so: that needs protocol=intel-lite.";
    }
    open_->packet.add(static_cast<uint16_t>(beat.data[0] | beat.data[1] << 8));
    if (!beat.last)
        return {};
    return *std::exchange(open_, std::nullopt);
}

std::optional<ReceivedPacket> PacketSplitter::cut()
{
    if (open_ && open_->signalFlaw.empty())
        open_->signalFlaw = "A metapacket is partial: it stops without TLAST.";
    return std::exchange(open_, std::nullopt);
}

} // namespace axv::intel
