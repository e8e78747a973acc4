#include "fpga/files/bare_words.h"

#include <array>

#include "fpga/base/error.h"

namespace axv {

namespace {

/// Whether the user has said nothing of what a word holds.
bool leavesLayoutOpen(const ReadHints& hints)
{
    return hints.bus ==
           BusSettings{.protocol = hints.bus.protocol, .tdataWidth = hints.bus.tdataWidth};
}

unsigned widthOf(const BareWords& words, const ReadHints& hints)
{
    if (words.statedWidth != 0 && !hints.tdataWidthIsFixed)
        return words.statedWidth;
    const unsigned width = words.survey.tdataWidth(hints);
    // Decimal has no digits to show a width, and a sensor's samples are likelier than half of
    // 4:2:2.
    const bool isDeepGrey = words.radix == 10 && width == 16 && width != hints.tdataWidth;
    return isDeepGrey ? roundUp(words.survey.bits, 2) : width;
}

/// Such as "photo_rgb565.hex" gives. UG934 has none of them, so nothing else would read them.
std::string_view layoutInName(std::string_view fileName)
{
    constexpr std::array<Named<std::string_view>, 4> kLayouts{
        {{"r5g6b5", "rgb565"}, {"r5g5b5", "rgb555"}, {"r4g4b4", "rgb444"}, {"r3g3b2", "rgb332"}}};
    for (const auto& layout : kLayouts) {
        if (fileName.find(layout.name) != std::string_view::npos)
            return layout.value;
    }
    return {};
}

/// Some memories hold a line in each word. Empty unless the words are too wide for one pixel, and
/// just as wide as a line of grey.
std::string layoutOfLineWords(const ReadHints& hints, unsigned tdataWidth)
{
    constexpr unsigned kWidestPixel = 64;
    if (!leavesLayoutOpen(hints) || tdataWidth <= kWidestPixel)
        return {};
    const uint64_t width = hints.width.value_or(0);
    return tdataWidth == width ? "y1" : tdataWidth == 8 * width ? "y8" : "";
}

} // namespace

BusSettings guessBareBus(const BareWords& words, const ReadHints& hints,
                         std::vector<std::string>& notes)
{
    BusSettings bus{.tdataWidth = widthOf(words, hints)};
    if (!leavesLayoutOpen(hints))
        return bus;

    bus.pixelLayout = layoutOfLineWords(hints, bus.tdataWidth);
    if (!bus.pixelLayout.empty()) {
        bus.beatOrder = BeatOrder::HighFirst;
        notes.push_back(fmt::format("By its width, a word is a line of {0}, from left to right. "
                                    "--pixel-layout {0} reads it from its lowest bits up.",
                                    bus.pixelLayout));
        return bus;
    }

    const bool capsAreOpen = hints.tdataWidthIsFixed || hints.tdataWidth == 0;
    if (const std::string_view named = layoutInName(words.fileName); !named.empty()) {
        const unsigned bits = parsePixelLayout(named).bits();
        const unsigned written =
            words.statedWidth != 0 ? words.statedWidth : words.survey.digits * 4;
        if (words.survey.bits <= bits && ceilDiv(written, 8) == ceilDiv(bits, 8) &&
            (hints.tdataWidthIsFixed ? bus.tdataWidth == bits
                                     : hints.tdataWidth != roundUp(bits, 8))) {
            notes.push_back(fmt::format("By the file's name, a word is {}. --pixel-layout says "
                                        "otherwise.",
                                        named));
            return {.tdataWidth = bits, .pixelLayout = std::string(named)};
        }
    }
    // The widths that a VGA port's resistors are wired to.
    const bool isColour = bus.tdataWidth == 3 || (words.statedWidth == bus.tdataWidth &&
                                                  (bus.tdataWidth == 9 || bus.tdataWidth == 12));
    if (isColour ? capsAreOpen || hints.tdataWidth == 24 : capsAreOpen && bus.tdataWidth < 8) {
        bus.pixelLayout = isColour ? fmt::format("r{0}g{0}b{0}", bus.tdataWidth / 3)
                                   : fmt::format("y{}", bus.tdataWidth);
        notes.push_back(fmt::format("By its width, a word is {}. --pixel-layout says otherwise.",
                                    bus.pixelLayout));
    } else if (capsAreOpen && words.statedWidth == 32 && words.survey.bits <= 24) {
        // As alpha, that byte would make the picture invisible.
        bus.componentOrder = "gbrx";
    }
    return bus;
}

BareFramer::BareFramer(const ReadHints& hints, unsigned tdataWidth, const std::string& name)
    : pixels_(uint64_t{hints.width.value_or(0)} * hints.height.value_or(0)),
      tdataWidth_(tdataWidth), layoutIsOpen_(leavesLayoutOpen(hints))
{
    if (pixels_ == 0)
        throw Error(ErrorKind::Settings,
                    "{} holds bare pixel words, with no TUSER or TLAST to frame them. Give the "
                    "size {}.",
                    name, hints.howToGiveSize);
    const BeatPacking packing = hints.packing(tdataWidth);
    const bool isLineAWord = !layoutOfLineWords(hints, tdataWidth).empty();
    extent_ = {isLineAWord ? 1 : packing.beatsFor(*hints.width), *hints.height};
    if (hints.bus.protocol == Protocol::Packet)
        extent_ = {packing.runOnBits != 0 ? packing.beatsFor(pixels_) : extent_.beats(), 1};
}

void BareFramer::suggestLayout(std::vector<std::string>& notes) const
{
    if (!layoutIsOpen_)
        return;
    if (tdataWidth_ == 8 && startsFrame() && frames_ > 0 && frames_ % 3 == 0)
        notes.push_back(fmt::format("If each three words are R, G and B, --pixel-layout b8g8r8 "
                                    "reads them as {}.",
                                    counted(frames_ / 3, "colour frame")));

    constexpr std::array<Named<unsigned>, 4> kPacked{
        {{1, "y1 --beat-order high-first"}, {8, "y8"}, {16, "r5g6b5"}, {24, "r8b8g8"}}};
    const uint64_t bits = (line_ * extent_.lineBeats + beat_) * tdataWidth_;
    for (const auto& packed : kPacked) {
        if (frames_ == 0 && bits == pixels_ * packed.value)
            notes.push_back(fmt::format("The words have {} for each pixel of one frame, as "
                                        "with --pixel-layout {}.",
                                        counted(packed.value, "bit"), packed.name));
    }
}

} // namespace axv
