#include "fpga/stream/aux_packet.h"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/stream/intel/metapacket.h"

namespace axv {

namespace {

[[noreturn]] void refuse(std::string_view origin, std::string_view item, std::string_view reason)
{
    throw Error(ErrorKind::Settings, "{} has {}, which cannot be sent. {}", origin, quote(item),
                reason);
}

/// `words` are the end of `item`, which errors quote.
void addPacket(AuxPackets& packets, std::string_view words, bool trailing, std::string_view origin,
               std::string_view item)
{
    intel::Metapacket packet;
    for (const std::string_view word : split(words, ':')) {
        const bool prefixed = equalsIgnoringCase(word.substr(0, 2), "0x");
        const auto value = parseUnsigned(word.substr(prefixed ? 2 : 0), 16);
        if (!value || *value > std::numeric_limits<uint16_t>::max())
            refuse(origin, item, fmt::format("{} is not a 16-bit word in hex.", quote(word)));
        packet.add(static_cast<uint16_t>(*value));
    }

    if (packet.kind() == intel::PacketKind::ImageInfo ||
        packet.kind() == intel::PacketKind::EndOfField)
        refuse(origin, item,
               "Identifiers 0 and 1 are image information and end of field, which the sender "
               "makes itself. Auxiliary packets have 2, 3, 4 or 16 to 31.");
    if (const std::string flaw = packet.flaw(); !flaw.empty())
        refuse(origin, item, flaw);
    if (trailing && intel::belongsBetweenFields(packet.kind()))
        refuse(origin, item, "Commit and register update packets may not trail a field (rule 7).");
    if (packets.size() == kMostAuxPackets)
        refuse(origin, item, fmt::format("The limit is {} packets a field.", kMostAuxPackets));
    packets.push_back(packet.asAux(trailing));
}

} // namespace

void append(AuxPackets& packets, const AuxPackets& later)
{
    if (!later.empty() && !later.front().trailing) {
        for (AuxPacket& packet : packets)
            packet.trailing = false;
    }
    packets.insert(packets.end(), later.begin(), later.end());
}

void insertLeading(AuxPackets& packets, const AuxPackets& leading)
{
    const auto trails = [](const AuxPacket& packet) { return packet.trailing; };
    packets.insert(std::find_if(packets.begin(), packets.end(), trails), leading.begin(),
                   leading.end());
}

std::string toString(const AuxPackets& packets, bool trailing)
{
    std::string text;
    for (const AuxPacket& packet : packets) {
        for (size_t beat = 0; packet.trailing == trailing && beat < packet.beats; ++beat) {
            if (!text.empty())
                text += beat == 0 ? ',' : ':';
            text += fmt::format("{:04x}", packet.words[beat]);
        }
    }
    return text;
}

AuxPackets parseAuxPackets(std::string_view text, bool trailing, std::string_view origin)
{
    AuxPackets packets;
    for (const std::string_view item : split(text, ',')) {
        if (!item.empty())
            addPacket(packets, item, trailing, origin, item);
    }
    return packets;
}

std::map<uint64_t, AuxPackets> parseAuxSchedule(std::string_view text)
{
    constexpr std::string_view kOrigin = "aux-packets";
    std::map<uint64_t, AuxPackets> schedule;
    for (const std::string_view item : split(text, ',')) {
        if (item.empty())
            continue;
        const size_t colon = item.find(':');
        const auto frame = parseUnsigned(trimmed(item.substr(0, colon)));
        if (!frame || colon == std::string_view::npos)
            refuse(kOrigin, item,
                   "Each packet is FRAME:WORD:WORD..., a frame number and one to four hex words.");
        addPacket(schedule[*frame], item.substr(colon + 1), false, kOrigin, item);
    }
    return schedule;
}

} // namespace axv
