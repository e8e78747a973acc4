#include "fpga/stream/avalon/packet_watch.h"

#include <utility>

namespace axv::avalon {

std::optional<bool> PacketWatch::judge(const Run& run, const BusSettings& bus)
{
    constexpr unsigned kMostPacketsBeforeControl = 4;
    // Every packet has an SOP, whereas only the first line of other video has an SOF.
    if (std::exchange(followsEnd_, run.last) && !run.startsFrame())
        return false;
    if (followsControl_)
        return packetType(run) != kControlPacket;

    auto data = run.data;
    if (run.startsFrame()) {
        if (++packets_ > kMostPacketsBeforeControl)
            return false;
        inControl_ = packetType(run) == kControlPacket;
        control_.clear();
        data = data.subspan(run.beatBytes());
    }
    inControl_ = inControl_ && control_.size() + data.size() <= kControlNibbles * run.beatBytes();
    if (inControl_)
        control_.insert(control_.end(), data.begin(), data.end());
    followsControl_ = inControl_ && run.last && readControl(control_, bus);
    return std::nullopt;
}

} // namespace axv::avalon
