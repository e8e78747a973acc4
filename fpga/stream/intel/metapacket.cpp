#include "fpga/stream/intel/metapacket.h"

#include <fmt/core.h>

#include "fpga/base/text.h"

namespace axv::intel {

namespace {

constexpr unsigned kIdentifierMask = 0x1f;
constexpr unsigned kFirstUserIdentifier = 16;
constexpr unsigned kBrokenFlag = 0x20;

constexpr unsigned kFirstReservedDestination = 0xF0;

struct Form {
    std::string_view name;
    unsigned leastBeats;
    unsigned mostBeats;
};

/// In the order of PacketKind. The lengths of timestamps and commits are not published, and a
/// user's packet may leave its payload out.
constexpr std::array<Form, 7> kForms{{
    {"an image information packet", 4, 4},
    {"an end-of-field packet", 2, 2},
    {"a timestamp packet", 1, 4},
    {"a register update packet", 4, 4},
    {"a commit packet", 1, 4},
    {"a reserved packet", 1, 4},
    {"a user packet", 1, 4},
}};

} // namespace

std::string_view toString(PacketKind kind)
{
    return kForms[static_cast<size_t>(kind)].name;
}

void Metapacket::add(uint16_t word)
{
    if (beats < words.size())
        words[static_cast<size_t>(beats)] = word;
    ++beats;
}

PacketKind Metapacket::kind() const
{
    const unsigned identifier = words[0] & kIdentifierMask;
    if (identifier >= kFirstUserIdentifier)
        return PacketKind::User;
    return identifier < static_cast<unsigned>(PacketKind::Reserved)
               ? static_cast<PacketKind>(identifier)
               : PacketKind::Reserved;
}

std::string Metapacket::flaw() const
{
    if (kind() == PacketKind::Reserved)
        return fmt::format("The packet has the identifier {}, and 5 to 15 are reserved.",
                           words[0] & kIdentifierMask);
    if (const unsigned destination = words[0] >> 8U;
        kind() == PacketKind::RegisterUpdate && destination >= kFirstReservedDestination)
        return fmt::format(
            "The register update is for the destination 0x{:X}, and 0xF0 to 0xFF are reserved.",
            destination);
    const Form& form = kForms[static_cast<size_t>(kind())];
    if (beats >= form.leastBeats && beats <= form.mostBeats)
        return {};
    return fmt::format("The packet is {}: it has {}, and {} has {}{}.",
                       beats < form.leastBeats ? "partial" : "too long", counted(beats, "beat"),
                       form.name, form.leastBeats < form.mostBeats ? "at most " : "",
                       form.mostBeats);
}

// That the count is the second beat is inferred.
EndOfField EndOfField::from(const Metapacket& packet)
{
    return {(packet.words[0] & kBrokenFlag) != 0, packet.words[1]};
}

Metapacket EndOfField::packet() const
{
    const auto identifier = static_cast<unsigned>(PacketKind::EndOfField);
    return {{static_cast<uint16_t>(identifier | (broken ? kBrokenFlag : 0)), count}, 2};
}

} // namespace axv::intel
