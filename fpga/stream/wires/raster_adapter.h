#pragma once

#include <array>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "fpga/stream/wires/raster_wiring.h"
#include "fpga/stream/wires/wires.h"

namespace axv {

/// In the order of ClockedSignal's bits.
inline constexpr std::array kRasterRoles{WireRole::De,     WireRole::Hsync,  WireRole::Vsync,
                                         WireRole::Hblank, WireRole::Vblank, WireRole::Field};

/// For one of those.
constexpr uint8_t signalBitOf(WireRole role)
{
    return static_cast<uint8_t>(1 << (static_cast<int>(role) - static_cast<int>(WireRole::De)));
}

/// What a stream's wires showed, beyond its video.
struct WiringFacts {
    bool lacksEnable = false; // So its active part and porches were not measured.
    bool hasBursts = false;   // So it has no timing.
    unsigned clocksPerPixel = 1;
    int colourLag = 0;
    std::string namedLayout; // The pixel layout that the name of its data suggests.
    std::vector<std::string> notes;
};

/// Makes plain clocked video, with an active-high data enable and a pixel in each clock, of a
/// raster as it is wired. Pixels that come in bursts become AXI4-Stream instead.
///
/// It holds the start of each window back until that shows the wiring: a few lines, or without a
/// data enable a frame or two.
class RasterAdapter {
public:
    struct Wires {
        StreamDescription description;
        uint8_t present = 0;  // ClockedSignal bits.
        uint8_t inverted = 0; // Those that have been turned over, as their names asked.
        bool hasPixels = false;
        bool isAnalyser = false;
        /// They are a module's ports, where a DAC's blank is often tied off.
        bool arePorts = false;
        /// The raster that they are likely to have, which places a picture without data enable.
        std::optional<Mode> likely;

        static Wires of(const WireGroup& group, const BusSettings& bus, bool isAnalyser);
        /// A pixel valid counts only while a line valid is high too.
        uint8_t withinLines(uint8_t signals) const
        {
            const bool hasLineValid = (present & kDataEnable) != 0 && (inverted & kHblank) != 0;
            return hasLineValid && (signals & kHblank) != 0
                       ? static_cast<uint8_t>(signals & ~kDataEnable)
                       : signals;
        }
    };

    RasterAdapter(Wires wires, MomentNamer nameOf, TimedEventSink& output);

    void take(WiredRun run);
    /// Stops holding runs back. Before the first, it means that the raster describes itself, and
    /// is to be taken as it is.
    void settle();
    void endWindow();
    /// After the last window: sends `no-data` if a picture was due and none came.
    void judgeSilence();

    bool hasStarted() const { return start_.has_value(); }
    const WiringFacts& facts() const { return facts_; }

private:
    bool has(uint8_t signals) const { return (wires_.present & signals) == signals; }
    void hold(WiredRun run);
    bool hasHeldEnough() const;
    bool enableIsTiedHigh() const;
    void findPolarities();
    void findFraming();
    void setLevels(WiredRun& run) const;
    void divide(WiredRun& run);
    void frame(const WiredRun& run);
    void cutOutPicture(const WiredRun& run);
    void gatherBursts(const WiredRun& run);
    void sendBursts(bool isWhole);
    void send(const WiredRun& run);
    void judgeUnknown(const WiredRun& run);
    bool pictureWasDue() const;
    void note(std::string text);

    Wires wires_;
    MomentNamer nameOf_;
    TimedEventSink& output_;
    WiringFacts facts_;
    std::optional<Moment> start_;
    bool isPlain_ = false;
    bool sawPicture_ = false;
    bool wasSilent_ = false;
    bool inUnknownStretch_ = false;

    bool isHolding_ = true;
    std::vector<WiredRun> held_;
    std::deque<std::vector<uint8_t>> heldData_;
    size_t heldBytes_ = 0;
    unsigned heldLines_ = 0;
    bool lineHasTurned_ = false;
    RasterSurvey survey_; // Of the window, while it is held or has had no picture.

    uint8_t flipped_ = 0;
    uint8_t unused_ = 0;
    ClockDivision division_;
    std::vector<uint8_t> divided_;
    std::optional<PictureArea> area_;

    CycleRun bursts_;
    std::optional<uint8_t> levels_;
    bool sofIsDue_ = false;
    bool inFrame_ = false;
    bool lineIsWhole_ = false;
    size_t wholeLine_ = 0;
};

} // namespace axv
