#include "fpga/backend/rtl/input_raster.h"

#include <algorithm>

#include "fpga/base/text.h"
#include "fpga/frames/mode_choice.h"
#include "fpga/stream/raster.h"

namespace axv {

namespace {

/// Enough for a chain of window filters to empty its line buffers.
constexpr Blanking kGenerousClocks{32, 32, 64};
constexpr Blanking kGenerousLines{16, 4, 16};
constexpr unsigned kLeadInLines = 32;

Mode generousModeFor(const VideoFormat& video, unsigned pixelsPerClock)
{
    const Blanking& clocks = kGenerousClocks;
    VideoTiming timing{.width = video.width,
                       .height = video.height,
                       .horizontal = {clocks.front * pixelsPerClock, clocks.sync * pixelsPerClock,
                                      clocks.back * pixelsPerClock},
                       .interlaced = video.interlaced()};
    timing.vertical[0].lines = kGenerousLines;
    if (timing.interlaced) {
        timing.vertical[1] = {kGenerousLines, timing.htotal() / 2};
        ++timing.vertical[1].lines.back;
    }
    return {.name = "a raster with generous blanking", .timing = timing, .rate = video.rate};
}

} // namespace

Mode inputModeFor(const VideoFormat& video, const std::string& mode, const BusFormat& bus)
{
    const bool isStandard = std::ranges::any_of(standardModes(), [&video](const Mode& each) {
        return each.timing.width == video.width && each.timing.height == video.height &&
               each.timing.interlaced == video.interlaced();
    });
    if (trimmed(mode).empty() && !isStandard)
        return generousModeFor(video, bus.beatPixels());
    // A core that does more with a sync than delay it nearly always takes it as active high.
    const bool isModeline = trimmed(mode).find(' ') != std::string::npos;
    const PolarityChoice polarity = isModeline ? PolarityChoice::Auto : PolarityChoice::High;
    return ModeChoice({.mode = mode, .hsyncPolarity = polarity, .vsyncPolarity = polarity})
        .choose(video);
}

RasterSteps stepsOf(VideoTiming timing, const BusFormat& bus)
{
    timing.hsyncPolarity = timing.vsyncPolarity = Polarity::High;
    const Raster raster(timing);
    const BeatPacking packing = packingOf(bus.settings());
    RasterSteps result;
    // Rounding the ends of the spans keeps all lines alike, whatever the pixels in a clock.
    const auto addLine = [&](const RasterLine& line, uint8_t kept, uint8_t added) {
        unsigned x = 0;
        for (const RasterSpan& span : line) {
            const uint64_t clocks = packing.beatsFor(x + span.length) - packing.beatsFor(x);
            x += span.length;
            result.steps.push_back({static_cast<uint32_t>(clocks),
                                    static_cast<uint16_t>((span.signals & kept) | added)});
        }
    };
    for (unsigned count = 0; count < kLeadInLines; ++count)
        addLine(raster.line(raster.pictureLine(0)), kHsync | kHblank, kVblank);
    result.leadIn = static_cast<uint32_t>(result.steps.size());
    for (unsigned index = 0; index < raster.lineCount(); ++index) {
        const RasterLine line = raster.line(index);
        addLine(line, UINT8_MAX, 0);
        result.steps.back().endsField = line.endsField ? 1 : 0;
    }
    return result;
}

} // namespace axv
