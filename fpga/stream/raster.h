#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "fpga/stream/stream.h"
#include "fpga/video/timing.h"

namespace axv {

inline constexpr uint8_t kSyncSignals = kHsync | kVsync;
inline constexpr uint8_t kBlankSignals = kHblank | kVblank;

/// Which control signals a raster has besides data enable. The syncs' polarities are the timing's.
struct RasterSignals {
    uint8_t driven = kSyncSignals | kBlankSignals | kFieldId; // The others stay low.
    Polarity hblankPolarity = Polarity::High;
    Polarity vblankPolarity = Polarity::High;

    bool operator==(const RasterSignals&) const = default;
};

/// Part of a line in which no control signal changes.
struct RasterSpan {
    unsigned length = 0; // In the timing's unit: pixels, or clocks after inClocks().
    uint8_t signals = 0; // ClockedSignal bits, at their levels on the wire.

    bool active() const { return (signals & kDataEnable) != 0; }
    bool operator==(const RasterSpan&) const = default;
};

/// A line's spans, in order. The picture's row is always one span.
struct RasterLine {
    std::array<RasterSpan, 5> spans{};
    unsigned spanCount = 0;
    unsigned field = 0;
    std::optional<unsigned> row; // Of the field's picture, if this line carries one.
    bool startsField = false;
    bool endsField = false;

    const RasterSpan* begin() const { return spans.data(); }
    const RasterSpan* end() const { return spans.data() + spanCount; }
};

/// The control signals of every line of a timing.
///
/// Inferred from CTA-861: a line runs sync, back porch, active, front porch; the frame starts on
/// CTA line 1; vblank and the field signal change where a line starts.
class Raster {
public:
    /// Throws as checkTiming() does.
    explicit Raster(const VideoTiming& timing, RasterSignals signals = {});

    const VideoTiming& timing() const { return timing_; }
    /// Of both fields.
    unsigned lineCount() const { return timing_.vtotal(); }
    RasterLine line(unsigned index) const;

    /// The line that carries the first row of a field's picture.
    unsigned pictureLine(unsigned field) const { return fields_[field].pictureLine; }

private:
    struct FieldLines {
        unsigned firstLine = 0;
        unsigned syncLine = 0;
        unsigned pictureLine = 0;
    };

    bool inVsync(unsigned line, unsigned x) const;

    VideoTiming timing_;
    uint8_t driven_;
    uint8_t inverted_;
    std::array<FieldLines, 2> fields_{};
};

} // namespace axv
