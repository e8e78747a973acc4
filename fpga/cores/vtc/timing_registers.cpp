#include "fpga/cores/vtc/timing_registers.h"

#include "fpga/base/error.h"

namespace axv::vtc {

namespace {

constexpr unsigned kHalfMax = 0xffff;

// Inferred: a field's registers describe the blanking before its picture.
constexpr std::array kVblankClocks{kF0VblankH, kF1VblankH};
constexpr std::array kVsyncLines{kF0VsyncV, kF1VsyncV};
constexpr std::array kVsyncClocks{kF0VsyncH, kF1VsyncH};

uint32_t halves(uint64_t low, uint64_t high)
{
    return static_cast<uint32_t>(low | high << 16);
}

std::array<unsigned, 2> halvesOf(uint32_t word)
{
    return {word & kHalfMax, word >> 16};
}

uint32_t encodingWord(const Encoding& encoding, bool interlaced)
{
    const unsigned bits = encoding.componentWidth;
    const unsigned nbits = bits <= 8 ? 0 : bits <= 10 ? 1 : bits <= 12 ? 2 : 3;
    const bool is420 = familyOf(encoding.format) == ColorFamily::Yuv420;
    return kVideoFormat.of(static_cast<uint32_t>(encoding.format)) | kNbits.of(nbits) |
           kInterlaced.of(interlaced) | kChromaParity.of(is420 && encoding.firstLineHasChroma);
}

Polarity polarityIn(const TimingWords& words, const RegisterField& high)
{
    return high.isSetIn(words[kPolarity]) ? Polarity::High : Polarity::Low;
}

std::optional<FieldBlanking> blankingOf(const TimingWords& words, const VideoTiming& timing,
                                        unsigned field)
{
    const unsigned lines = halvesOf(words[kVsize])[field];
    const auto [start, end] = halvesOf(words[kVsyncLines[field]]);
    const unsigned clock = halvesOf(words[kVsyncClocks[field]])[0];
    const unsigned x = clock + timing.horizontal.sync + timing.horizontal.back;
    const unsigned first = start + x / timing.htotal();
    if (clock >= timing.htotal() || first < timing.fieldHeight() || end < start ||
        first + (end - start) > lines)
        return std::nullopt;
    return FieldBlanking{{first - timing.fieldHeight(), end - start, lines - first - (end - start)},
                         x % timing.htotal()};
}

} // namespace

TimingWords timingWords(const VideoTiming& timing, const Encoding& encoding,
                        VsyncConvention convention, const RasterSignals& signals)
{
    const unsigned htotal = timing.htotal();
    const unsigned secondLines = timing.interlaced ? timing.fieldLines(1) : 0;
    if (htotal > kHalfMax || timing.fieldLines(0) > kHalfMax || secondLines > kHalfMax)
        throw Error(ErrorKind::Format, "{} is past the timing registers' limit of {} a side.",
                    toString(timing), kHalfMax);

    const Blanking& horizontal = timing.horizontal;
    TimingWords words;
    words[kActiveSize] = halves(timing.width, timing.fieldHeight());
    words[kEncoding] = encodingWord(encoding, timing.interlaced);
    words[kPolarity] = kVblankHigh.of(signals.vblankPolarity == Polarity::High) |
                       kHblankHigh.of(signals.hblankPolarity == Polarity::High) |
                       kVsyncHigh.of(timing.vsyncPolarity == Polarity::High) |
                       kHsyncHigh.of(timing.hsyncPolarity == Polarity::High);
    words[kHsize] = htotal;
    words[kVsize] = halves(timing.fieldLines(0), secondLines);
    words[kHsyncEdges] = halves(timing.width + horizontal.front, htotal - horizontal.back);

    const unsigned lead =
        convention == VsyncConvention::Exact ? horizontal.sync + horizontal.back : 0;
    for (unsigned field = 0; field < timing.fields(); ++field) {
        const FieldBlanking& blanking = timing.vertical[field];
        const uint64_t start = uint64_t{timing.fieldHeight() + blanking.lines.front} * htotal +
                               blanking.syncOffset - lead;
        words[kVsyncLines[field]] = halves(start / htotal, start / htotal + blanking.lines.sync);
        words[kVsyncClocks[field]] = halves(start % htotal, start % htotal);
        // Where the vendor's drivers put vblank's edges: at the end of a line's active pixels.
        if (convention == VsyncConvention::Exact)
            words[kVblankClocks[field]] = halves(timing.width, timing.width);
    }
    return words;
}

std::optional<VideoTiming> timingOf(const TimingWords& words)
{
    const auto [width, rows] = halvesOf(words[kActiveSize]);
    const auto [syncStart, syncEnd] = halvesOf(words[kHsyncEdges]);
    const unsigned htotal = halvesOf(words[kHsize])[0];
    if (width == 0 || rows == 0 || syncStart < width || syncEnd < syncStart || htotal < syncEnd)
        return std::nullopt;

    const bool interlaced = kInterlaced.isSetIn(words[kEncoding]);
    VideoTiming timing{
        .width = width,
        .height = interlaced ? 2 * rows : rows,
        .horizontal = {syncStart - width, syncEnd - syncStart, htotal - syncEnd},
        .interlaced = interlaced,
        .hsyncPolarity = polarityIn(words, kHsyncHigh),
        .vsyncPolarity = polarityIn(words, kVsyncHigh),
    };
    for (unsigned field = 0; field < timing.fields(); ++field) {
        const auto blanking = blankingOf(words, timing, field);
        if (!blanking)
            return std::nullopt;
        timing.vertical[field] = *blanking;
    }
    return timing;
}

RasterSignals signalsOf(const TimingWords& words)
{
    return {.hblankPolarity = polarityIn(words, kHblankHigh),
            .vblankPolarity = polarityIn(words, kVblankHigh)};
}

} // namespace axv::vtc
