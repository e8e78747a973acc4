#pragma once

#include <array>
#include <cstdint>

#include "fpga/pattern/palette.h"
#include "fpga/pattern/pattern_settings.h"

namespace axv {

/// The patterns under the overlays, a component at a time.
///
/// Every pattern has few different lines. Each is named by a key, so that it can be drawn once and
/// then copied.
class Background {
public:
    /// The steps in one cycle of the zone plate.
    static constexpr unsigned kPhases = 512;

    Background(const Palette& palette, unsigned width, unsigned height);

    /// Chooses what to draw. True if a key now names another line than it did.
    bool select(const PatternSettings& settings, uint64_t frame);

    /// Every key is below this.
    unsigned keyCount() const;
    unsigned keyOf(unsigned y) const;
    /// After how many pixels every line repeats, if there are so many lines that it matters; or 0.
    unsigned period() const;

    /// Fills one row of planarLayout(), which starts on a word.
    void draw(unsigned key, unsigned component, uint8_t* row) const;

private:
    /// All that the line of a key depends on.
    struct Lines {
        Pattern pattern = Pattern::Passthrough;
        unsigned shift = 0; // How far a ramp has moved.
        unsigned sweep = 0; // The zone plate's horizontal coefficient.

        bool operator==(const Lines&) const = default;
    };

    template <typename Word>
    void drawWords(unsigned key, unsigned component, Word* row) const;

    Palette palette_;
    unsigned width_;
    unsigned height_;
    unsigned depth_;
    std::array<Color, 8> bars_{};
    std::array<Color, kPhases> cosine_{};

    Lines lines_;
    unsigned travel_ = 0;
    unsigned verticalSweep_ = 0;
    unsigned startPhase_ = 0;
};

} // namespace axv
