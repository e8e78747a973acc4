#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "fpga/stream/aux_packet.h"

namespace axv::intel {

/// The first five are the identifiers of Table 3.
enum class PacketKind : uint8_t {
    ImageInfo,
    EndOfField,
    Timestamp,
    RegisterUpdate,
    Commit,
    Reserved,
    User,
};

/// With its article: "an end-of-field packet".
std::string_view toString(PacketKind kind);

constexpr bool belongsBetweenFields(PacketKind kind)
{
    return kind == PacketKind::RegisterUpdate || kind == PacketKind::Commit;
}

/// TDATA[15:0] of a packet that starts with TUSER[1].
struct Metapacket {
    std::array<uint16_t, 4> words{};
    uint64_t beats = 0; // May be more than are kept.

    void add(uint16_t word);
    PacketKind kind() const;
    /// What is wrong with its identifier or length, as a sentence. Empty if nothing is.
    std::string flaw() const;
    AuxPacket asAux(bool trailing) const { return {words, static_cast<uint8_t>(beats), trailing}; }
};

struct EndOfField {
    bool broken = false;
    uint16_t count = 0;

    static EndOfField from(const Metapacket& packet);
    Metapacket packet() const;
};

} // namespace axv::intel
