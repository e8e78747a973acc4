#include "fpga/stream/raster.h"

#include <algorithm>

namespace axv {

namespace {

uint8_t bitIf(bool condition, ClockedSignal signal)
{
    return condition ? static_cast<uint8_t>(signal) : uint8_t{0};
}

} // namespace

Raster::Raster(const VideoTiming& timing, RasterSignals signals)
    : timing_(timing), driven_(signals.driven | kDataEnable),
      inverted_(bitIf(timing.hsyncPolarity == Polarity::Low, kHsync) |
                bitIf(timing.vsyncPolarity == Polarity::Low, kVsync) |
                bitIf(signals.hblankPolarity == Polarity::Low, kHblank) |
                bitIf(signals.vblankPolarity == Polarity::Low, kVblank))
{
    checkTiming(timing);
    const unsigned lead = timing.vsyncLine - 1;
    const auto& [first, second] = timing.vertical;
    fields_[0] = {0, lead, lead + first.lines.sync + first.lines.back};
    if (!timing.interlaced)
        return;
    // A line that vsync enters halfway still belongs to the first field.
    const unsigned syncLine = fields_[0].pictureLine + timing.fieldHeight() + second.lines.front;
    fields_[1] = {syncLine - lead + (second.syncOffset > first.syncOffset ? 1 : 0), syncLine,
                  syncLine + second.lines.sync + second.lines.back};
}

bool Raster::inVsync(unsigned line, unsigned x) const
{
    const auto position = std::pair(line, x);
    for (unsigned field = 0; field < timing_.fields(); ++field) {
        const FieldBlanking& blanking = timing_.vertical[field];
        const unsigned first = fields_[field].syncLine;
        if (position >= std::pair(first, blanking.syncOffset) &&
            position < std::pair(first + blanking.lines.sync, blanking.syncOffset))
            return true;
    }
    return false;
}

RasterLine Raster::line(unsigned index) const
{
    RasterLine line;
    line.field = timing_.interlaced && index >= fields_[1].firstLine ? 1 : 0;
    const FieldLines& field = fields_[line.field];
    line.startsField = index == field.firstLine;
    line.endsField = index + 1 == lineCount() || index + 1 == fields_[1].firstLine;
    if (index >= field.pictureLine && index - field.pictureLine < timing_.fieldHeight())
        line.row = index - field.pictureLine;

    const unsigned activeStart = timing_.horizontal.sync + timing_.horizontal.back;
    const unsigned activeEnd = activeStart + timing_.width;
    const bool nearSecondSync = timing_.interlaced && index >= fields_[1].syncLine;
    std::array ends{timing_.horizontal.sync, activeStart, activeEnd, timing_.htotal(),
                    timing_.vertical[nearSecondSync ? 1 : 0].syncOffset};
    std::sort(ends.begin(), ends.end());

    unsigned x = 0;
    for (const unsigned end : ends) {
        if (end == x)
            continue;
        const bool inWidth = x >= activeStart && x < activeEnd;
        const uint8_t asserted = bitIf(inWidth && line.row, kDataEnable) |
                                 bitIf(x < timing_.horizontal.sync, kHsync) |
                                 bitIf(inVsync(index, x), kVsync) | bitIf(!inWidth, kHblank) |
                                 bitIf(!line.row, kVblank) | bitIf(line.field == 1, kFieldId);
        const uint8_t signals = (asserted ^ inverted_) & driven_;
        if (line.spanCount == 0 || line.spans[line.spanCount - 1].signals != signals)
            line.spans[line.spanCount++].signals = signals;
        line.spans[line.spanCount - 1].length += end - x;
        x = end;
    }
    return line;
}

} // namespace axv
