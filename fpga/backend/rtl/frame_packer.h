#pragma once

#include <utility>
#include <vector>

#include "fpga/backend/rtl/simulator.h"
#include "fpga/stream/stream.h"

namespace axv {

/// Gathers the runs of a frame as the simulator reads them.
class FramePacker : public StreamSink {
public:
    Flow put(const StreamEvent& event) override
    {
        if (const auto* run = std::get_if<Run>(&event)) {
            const bool startsPacket = std::exchange(atPacketStart_, run->last) && marksPackets;
            const harness::RunHeader header{static_cast<uint32_t>(run->beats),
                                            startsPacket ? kUserSof : run->user,
                                            run->laterUser1 ? kUser1 : uint8_t{0}, run->last};
            for (const auto part : {bodyOf(header), run->data})
                bytes.insert(bytes.end(), part.begin(), part.end());
        }
        return Flow::Ok;
    }

    std::vector<uint8_t> bytes;
    bool marksPackets = false; // The first beat of each, with TUSER.

private:
    bool atPacketStart_ = true;
};

} // namespace axv
