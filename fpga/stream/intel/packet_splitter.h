#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "fpga/stream/intel/metapacket.h"
#include "fpga/stream/stream.h"

namespace axv::intel {

/// A metapacket as it came.
struct ReceivedPacket {
    Metapacket packet;
    std::string_view signalFlaw; // A sentence, if TUSER or TLAST were wrong.

    /// Why it is malformed. Empty if it is not.
    std::string flaw() const
    {
        return signalFlaw.empty() ? packet.flaw() : std::string(signalFlaw);
    }
};

/// Tells the metapackets of a stream from its video, however it is split into runs. The stream has
/// at least 16 bits of TDATA.
class PacketSplitter {
public:
    /// Nothing yet, beats of video, or a whole metapacket.
    using Piece = std::variant<std::monostate, Run, ReceivedPacket>;

    /// Takes beats from the front of `run`. Call it again until `run` has none left.
    Piece take(Run& run);
    /// Gives up the metapacket that is open, if one is.
    std::optional<ReceivedPacket> cut();

private:
    Piece gather(Run& run);

    std::optional<ReceivedPacket> open_;
    bool user1WasHigh_ = false;
};

} // namespace axv::intel
