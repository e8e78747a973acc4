#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "fpga/stream/avalon/control_packet.h"

namespace axv::avalon {

/// Tells Avalon-ST Video by a control packet that another packet follows at once.
class PacketWatch {
public:
    /// Empty until it can tell.
    std::optional<bool> judge(const Run& run, const BusSettings& bus);

private:
    std::vector<uint8_t> control_; // After the header.
    bool inControl_ = false;
    bool followsControl_ = false;
    bool followsEnd_ = false;
    unsigned packets_ = 0;
};

} // namespace axv::avalon
