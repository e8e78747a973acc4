#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fpga/backend/board/board.h"
#include "fpga/backend/settings.h"

// The cores of a board that one element drives.

namespace axv {

/// A write channel, and what feeds it.
struct CaptureRoute {
    BoardVdma vdma;
    std::optional<BoardTpg> tpg;
    std::optional<BoardCore> tpgTiming; // The timing controller that paces it.
    std::optional<BoardVideoIn> videoIn;
    std::optional<BoardCore> detector;
    /// A read channel of the same board feeds it: in emulation, through the link of this name.
    std::string loopLink;
};

/// A read channel, and what it feeds.
struct OutputRoute {
    BoardVdma vdma;
    std::optional<BoardCore> videoOut;
    std::optional<BoardCore> generator;
    std::string loopLink; // As in CaptureRoute.
};

/// A read channel and a write channel, with the user's cores between them.
struct FilterRoute {
    OutputRoute input;
    CaptureRoute output;
};

/// `core` is the property: a VDMA's name, with or without "vdma.", or empty if only one fits.
/// These throw, listing the VDMAs that do.
CaptureRoute findCaptureRoute(const Board& board, std::string_view core, bool needsTpg);
OutputRoute findOutputRoute(const Board& board, std::string_view core);
/// One that has Video Out and its timing generator.
OutputRoute findDisplayRoute(const Board& board, std::string_view core);
/// Here `core` may also be two names with a comma: the VDMA that reads, and the one that writes.
FilterRoute findFilterRoute(const Board& board, std::string_view core);

/// The settings of a bus that synthesis fixed. Throws if a property says otherwise.
BusSettings boardBus(const BusSettings& properties, const BoardCore& core);

/// Likewise for the clocked video that leaves Video Out.
BusSettings boardRasterBus(const BusSettings& properties, const OutputRoute& route);
/// Likewise for `frame-stores`.
unsigned boardStores(const FrameBufferSettings& properties, const BoardVdma& vdma);

} // namespace axv
