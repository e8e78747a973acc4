#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/cores/tpg/config.h"
#include "fpga/cores/vdma/config.h"
#include "fpga/cores/video_in/fifo.h"
#include "fpga/stream/bus_format.h"
#include "fpga/video/modes.h"

// A board file: what synthesis fixed. docs/boards.md has its keys.

namespace axv {

struct BoardCore {
    std::string name;  // Its table's, such as "vdma.capture".
    std::string uio;   // The name of its UIO device.
    std::string feeds; // The name of the core that takes its stream, or that it times.
    BusFormat bus;
    /// The line that resets a TPG of version 7 or 8, or the user's cores after a read channel.
    std::string resetGpio;
};

/// A VDMA has a stream on each channel, and may have a UIO device for each channel's interrupt.
struct BoardVdma {
    std::string name;
    VdmaConfig config;
    BoardCore read;
    BoardCore write;

    const BoardCore& channel(VdmaDirection direction) const
    {
        return direction == VdmaDirection::Read ? read : write;
    }
};

struct BoardTpg : BoardCore {
    TpgConfig config;
};

struct BoardVideoIn : BoardCore {
    /// What the emulation finds on the cable.
    enum class Signal : uint8_t { FollowsCaps, Mode, None };

    VideoInSettings settings;
    uint64_t streamClockHz = 0; // 0 if it is the video clock.
    Signal signal = Signal::FollowsCaps;
    Mode mode;
};

/// Where UIO gets DMA memory: one of the two is set, or neither on a board that is only emulated.
struct BoardMemory {
    std::string uDmaBuf;
    std::string uio;
};

struct Board {
    std::string path;
    BoardMemory memory;
    std::vector<BoardVdma> vdmas;
    std::vector<BoardTpg> tpgs;
    std::vector<BoardCore> vtcs;
    std::vector<BoardVideoIn> videoIns;
    std::vector<BoardCore> videoOuts;
};

/// Both throw on any mistake, with its line and key.
Board readBoard(const std::string& path);
Board parseBoard(std::string_view text, const std::string& path);

} // namespace axv
