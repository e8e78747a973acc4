#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "fpga/pattern/pattern_settings.h"
#include "fpga/video/video_format.h"

namespace axv {

class Workers;

/// The value of BOX_COLOR that shows 0xRRGGBB in `format`: 8-bit code values, R, G, B or Cb, Cr, Y
/// from the top byte down. Drawing with either gives the same bytes.
uint32_t boxColorRegister(uint32_t rgb, const VideoFormat& format);

/// Draws test patterns straight into any layout. A picture depends only on the settings, the frame
/// number and the format, never on what was drawn before.
///
/// Pattern::Passthrough draws the overlays over the picture that the target holds, and changes no
/// other bit. Settings that fail their check() throw. One thread at a time may draw.
class PatternGenerator {
public:
    /// Whole frames and fields are drawn on `threads`, as Workers counts them.
    explicit PatternGenerator(const VideoFormat& format, unsigned threads = 1);
    /// For a bus. `mosaic`, such as "rggb", makes a mono layout carry a Bayer mosaic.
    PatternGenerator(const Layout& layout, unsigned width, unsigned height,
                     const Colorimetry& colorimetry, std::string_view mosaic = {});
    PatternGenerator(PatternGenerator&&) noexcept;
    PatternGenerator& operator=(PatternGenerator&&) noexcept;
    ~PatternGenerator();

    /// A whole frame. In an interlaced format, each field has 4:2:0 chroma of its own.
    void draw(const PatternSettings& settings, uint64_t frame, const FrameView& target);
    /// The lines of one field, into a target of half the frame's height.
    void drawField(const PatternSettings& settings, uint64_t frame, Field field,
                   const FrameView& target);
    /// One line of the frame, or of `field`. Touches only the rows of `band` whose RowLayout::line
    /// is `line % bandLines()`; the others may be null.
    void drawLine(const PatternSettings& settings, uint64_t frame, unsigned line, const Band& band,
                  std::optional<Field> field = std::nullopt);

private:
    class Impl;

    void drawPicture(const PatternSettings& settings, uint64_t frame, const FrameView& target,
                     std::optional<Field> field);

    std::vector<std::unique_ptr<Impl>> painters_; // One for each thread.
    std::unique_ptr<Workers> workers_;            // None for one thread.
    bool chromaByField_ = false;
};

} // namespace axv
