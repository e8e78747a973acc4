#include "fpga/cores/kit/hls/packing_modes.h"

#include <algorithm>

#include "fpga/stream/description.h"

namespace axv::hls {

namespace {

struct PackingRule {
    unsigned bytes;      // Of a pixel in memory.
    unsigned stepPixels; // At one pixel a clock.
    std::string_view meaning;
};

constexpr std::array<PackingRule, 5> kPackingRules{{{3, 4, "3 bytes a pixel"},
                                                    {4, 1, "4 bytes a pixel"},
                                                    {1, 4, "the first component"},
                                                    {2, 2, "the first two components"},
                                                    {2, 2, "4:2:2"}}};

/// Whether both have the same in their first `count` places.
bool startAlike(const BusFormat& narrow, const BusFormat& packed, size_t count)
{
    const auto at = [](const BusFormat& bus, size_t place) {
        return place < bus.order.size() ? bus.order[place] : Slot::Unused;
    };
    for (size_t place = 0; place < count; ++place) {
        if (at(narrow, place) != at(packed, place))
            return false;
    }
    return narrow.family == packed.family && packed.componentWidth == 8;
}

bool packsAs(PackingMode mode, const BusFormat& narrow, const BusFormat& packed)
{
    const unsigned wordBits = 32 * narrow.pixelsPerClock;
    const unsigned pixelBits = 8 * kPackingRules[static_cast<size_t>(mode)].bytes;
    if (mode == PackingMode::ThreeBytes)
        return packed.runOnWidth == wordBits && packed.pixelBits() == pixelBits &&
               startAlike(narrow, packed, 3);
    if (packed.tdataWidth != wordBits || packed.pixelsPerClock * pixelBits != wordBits ||
        (packed.pixelsPerClock > 1 && packed.pixelBits() != pixelBits))
        return false;
    switch (mode) {
    case PackingMode::FourBytes:
        return startAlike(narrow, packed, 3);
    case PackingMode::FirstByte:
        return packed.family == ColorFamily::Mono;
    case PackingMode::TwoBytes:
        return packed.family == ColorFamily::Mono || startAlike(narrow, packed, 2);
    default:
        return narrow.family == ColorFamily::Yuv444 && packed.family == ColorFamily::Yuv422 &&
               narrow.order[0] == Slot::Y && packed.order[0] == Slot::Y &&
               (narrow.order[1] == Slot::Cb) == (packed.order[1] == Slot::CbThenCr);
    }
}

} // namespace

std::string_view packingMeaning(const RegisterField& field, uint32_t value)
{
    const bool isMode = field.name == kModeField[0].name && value < kPackingRules.size();
    return isMode ? kPackingRules[value].meaning : "";
}

std::optional<LineSetup> packingSetup(uint32_t mode, unsigned pixelsPerClock)
{
    if (mode >= kPackingRules.size())
        return std::nullopt;
    const PackingRule& rule = kPackingRules[mode];
    const size_t pixels = pixelsPerClock;
    return LineSetup{.input = {3, 8, pixelsPerClock, 3 * pixels, 3 * pixels},
                     .output = {rule.bytes, 8, 1, rule.bytes, 4 * pixels},
                     .stepPixels = rule.stepPixels * pixelsPerClock};
}

PackingCore::PackingCore(Parameters& table, std::string_view title) : title_(title)
{
    unsigned mode = 0;
    table.read("mode", mode, 0, kPackingRules.size() - 1);
    if (table.has("mode"))
        mode_ = static_cast<PackingMode>(mode);
}

Probe PackingCore::probe(RegisterBus& registers, unsigned /*channel*/) const
{
    return probeArguments(registers, title_);
}

std::string PackingCore::state(RegisterBus& registers, unsigned /*channel*/) const
{
    return fmt::format("always running, in mode {}", registers.read(kPackingMode.offset));
}

PackingMode PackingCore::modeBetween(const BusFormat& narrow, const BusFormat& packed) const
{
    checkByteLanes(title_, narrow);
    for (size_t i = 0; i < kPackingRules.size(); ++i) {
        const auto mode = static_cast<PackingMode>(i);
        if (mode_.value_or(mode) == mode && packsAs(mode, narrow, packed))
            return mode;
    }
    throw Error(ErrorKind::Settings,
                "{} of the {} has pixels of {} on one side and words of {} on the other. It moves "
                "bytes and converts no colours, so state the stream of the core beside it.",
                mode_ ? fmt::format("No mode {}", static_cast<int>(*mode_)) : "No mode", title_,
                toString(StreamDescription{narrow.settings()}),
                toString(StreamDescription{packed.settings()}));
}

Argument PackingCore::modeArgument(const BusFormat& narrow, const BusFormat& packed,
                                   unsigned width) const
{
    const auto mode = static_cast<uint32_t>(modeBetween(narrow, packed));
    checkWidthStep(fmt::format("In mode {}, the {}", mode, title_), width,
                   kPackingRules[mode].stepPixels * narrow.pixelsPerClock);
    return {kPackingMode.offset, mode};
}

} // namespace axv::hls
