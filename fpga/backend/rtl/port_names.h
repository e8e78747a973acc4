#pragma once

#include <optional>

#include "fpga/stream/wires/wire_names.h"

// What a module's ports are called. A top module has few ports, and each has a direction, so these
// go further than the names that are safe among all the wires of a capture.

namespace axv {

/// As wordsOf(), with datain and ivalid parted too.
Words portWordsOf(std::string_view name);
bool hasAnyWord(const Words& words, std::initializer_list<std::string_view> wanted);

/// What a port of one bit does for video.
struct SignalName {
    WireRole role = WireRole::Tvalid;
    bool inverted = false;
    /// The word is as common for other things: en, flag or write.
    bool isWeak = false;
};

std::optional<SignalName> asVideoSignal(const Wire& port);

/// A size, an address, a threshold or the like, whatever else its name says.
bool namesSetting(const Words& words);
bool namesPixels(const Words& words);
/// An input that begins each frame with a pulse.
bool namesStart(const Words& words);
/// ce, ce_pix, pix_stb and the like.
bool namesPixelEnable(const Words& words);

} // namespace axv
