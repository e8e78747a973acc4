#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "fpga/base/named.h"
#include "fpga/video/modes.h"

// UG934's data rates, buffering rules and bandwidth equations.

namespace axv {

/// Pixels a second (Table 3-6).
struct PixelRates {
    double active = 0; // Within a line's picture: the pixel clock, Fvid.
    double line = 0;   // Over a whole line.
    double frame = 0;  // Over a whole frame: Fave.
};

/// Equations 2-1 and 2-3.
PixelRates pixelRates(const VideoTiming& timing, double frameRate);

/// What a core needs between itself and live video, from the least to the most.
enum class Buffering : uint8_t { None, Line, Frame, Insufficient };

inline constexpr std::array<Named<Buffering>, 4> kBufferingNames{{
    {Buffering::None, "none", "needs no buffer"},
    {Buffering::Line, "line", "needs a line buffer"},
    {Buffering::Frame, "frame", "needs a frame buffer"},
    {Buffering::Insufficient, "insufficient", "is too slow for any buffer"},
}};

/// For a core that sustains `throughput` pixels a second.
Buffering bufferingFor(const PixelRates& rates, double throughput);

/// One stream into or out of memory: a VDMA channel's work.
struct Transfer {
    std::string_view name;
    bool writes = false;
    bool live = false; // Its other end cannot wait.
    unsigned width = 0;
    unsigned lines = 0; // Of a field, if the video is interlaced.
    PixelRates rates;   // Between memories there is no blanking, so all three are the same.
    double bitsPerPixel = 0;

    /// BWpeak for live video and BWave between memories (Equations 2-2 and 2-4), in bits a second.
    double bandwidth() const { return rates.active * bitsPerPixel; }
    double averageBandwidth() const { return rates.frame * bitsPerPixel; }
    /// On a channel that moves `bitsPerSecond`.
    Buffering bufferingAt(double bitsPerSecond) const
    {
        return bufferingFor(rates, bitsPerSecond / bitsPerPixel);
    }
};

enum class SystemKind : uint8_t { Capture, Display, FrameBuffer, Scaler, MemoryScaler };

inline constexpr std::array<Named<SystemKind>, 5> kSystemKindNames{{
    {SystemKind::Capture, "capture", "live video into memory"},
    {SystemKind::Display, "display", "live video out of memory"},
    {SystemKind::FrameBuffer, "frame-buffer", "live video through a frame buffer"},
    {SystemKind::Scaler, "scaler",
     "a scaler between two frame buffers, with live video at each end"},
    {SystemKind::MemoryScaler, "memory-scaler", "a scaler from memory to memory"},
}};

struct PictureSize {
    unsigned width = 0;
    unsigned height = 0;
};

struct VideoSystem {
    SystemKind kind = SystemKind::FrameBuffer;
    Mode input;
    Mode output;
    double bitsPerPixel = 24;
    /// The part of the input that the scaler reads.
    std::optional<PictureSize> crop;
    /// Frames a second at both ends. By default, each has the higher of its mode's named rate and
    /// the rate that its clock gives, since a source of that name may run at either.
    std::optional<double> frameRate;
};

/// From the input to the output. Throws on a crop that does not fit or that nothing reads.
std::vector<Transfer> transfersOf(const VideoSystem& system);

struct MemoryLoad {
    double write = 0; // Bits a second, like read.
    double read = 0;
    double highestPixelRate = 0;

    double total() const { return write + read; }
};

MemoryLoad loadOf(const std::vector<Transfer>& transfers);

} // namespace axv
