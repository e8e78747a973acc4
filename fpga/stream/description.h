#pragma once

#include <string>
#include <string_view>

#include "fpga/stream/bus_format.h"
#include "fpga/video/video_format.h"

namespace axv {

/// What a stream says of itself. Our senders fill it all in; a foreign file gives only the width
/// of TDATA, which is the one thing that every description on a stream has.
struct StreamDescription {
    BusSettings bus;
    VideoHints video;
    /// From a protocol's decoder, and never stored: see BusFormat::significantBits.
    unsigned significantBits = 0;

    static StreamDescription of(const BusFormat& bus, const VideoFormat& video);

    size_t beatBytes() const { return ceilDiv(bus.tdataWidth, 8); }
    bool operator==(const StreamDescription&) const = default;
};

/// One line of `key=value` words, named as properties and caps are. Stream files store this text.
std::string toString(const StreamDescription& description);

/// Throws on a bad value or one past a limit. Skips unknown keys, which a later version may add.
StreamDescription parseDescription(std::string_view text);

} // namespace axv
