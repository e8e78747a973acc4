#pragma once

#include <optional>

#include "fpga/stream/fault.h"
#include "fpga/stream/intel/metapacket.h"

namespace axv::intel {

/// Judges the order of packets by the seven rules of section 3.1. One misplaced packet is one
/// fault, which names its rule. A stream may begin anywhere.
class PacketOrder {
public:
    std::optional<Fault> takeMetapacket(PacketKind kind);
    /// Any beats of video. `startsField` is their SOF.
    std::optional<Fault> takeVideo(bool startsField);
    /// The sender says that the stream ends here.
    std::optional<Fault> finish() const;

    /// No packet has yet shown where in the sequence the stream is.
    bool isJoining() const { return place_ == Place::Joining || place_ == Place::JoinedVideo; }

private:
    enum class Place : uint8_t {
        Joining,
        JoinedVideo,
        BetweenFields,
        AfterInfo,
        AfterVideo,
        AfterStray, // Video outside a field, which another end of field may or may not close.
    };

    std::optional<Fault> judgeVideo(bool startsField) const;

    Place place_ = Place::Joining;
    /// The last auxiliary packet since a packet of another type, unless it was at fault already.
    std::optional<PacketKind> aux_;
};

} // namespace axv::intel
