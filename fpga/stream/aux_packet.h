#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace axv {

/// An auxiliary control packet of Intel's full variant: a timestamp, a register update, a commit or
/// the user's own.
struct AuxPacket {
    std::array<uint16_t, 4> words{}; // TDATA[15:0] of each beat.
    uint8_t beats = 0;
    /// It comes between its field's last line and end-of-field packet, and not before the field.
    bool trailing = false;

    bool operator==(const AuxPacket&) const = default;
};

/// Those of one field, in the order of the stream.
using AuxPackets = std::vector<AuxPacket>;

inline constexpr size_t kMostAuxPackets = 4096; // A field.

/// Adds `later` at the end. Trailing packets lead instead, where that alone keeps the order.
void append(AuxPackets& packets, const AuxPackets& later);
/// Adds `leading` after the packets that lead already.
void insertLeading(AuxPackets& packets, const AuxPackets& leading);

/// `WORD:WORD...,...` in hex, for those of `packets` that are `trailing`, or are not.
std::string toString(const AuxPackets& packets, bool trailing);
/// Reads that form. Throws, naming `origin`, unless each packet is legal in its place.
AuxPackets parseAuxPackets(std::string_view text, bool trailing, std::string_view origin);
/// Parses the `aux-packets` property, `FRAME:WORD:WORD...,...`, into the packets of each frame.
std::map<uint64_t, AuxPackets> parseAuxSchedule(std::string_view text);

} // namespace axv
