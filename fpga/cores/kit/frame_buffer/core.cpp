#include "fpga/cores/kit/frame_buffer/core.h"

#include <bit>

#include "fpga/cores/kit/frame_buffer/driver.h"

namespace axv::frame_buffer {

namespace {

constexpr unsigned kMostPixelsPerClock = 8;

std::string_view meaningOf(const RegisterField& field, uint32_t value)
{
    return field.name == kFormatCode.name ? formatName(value) : "";
}

} // namespace

CoreBase::CoreBase(Parameters& table, const Variant& variant)
    : variant_(variant), config_(readConfig(table)), hasReset_(table.has("reset-gpio"))
{
}

Config CoreBase::asBuilt(const Wiring& wiring) const
{
    Config config = config_;
    config.bus = wiring[0].input;
    return config;
}

Config CoreBase::configFor(const Wiring& wiring) const
{
    Config config = asBuilt(wiring);
    std::erase_if(config.formats, [&config](const Config::Format& format) {
        return format.pixels->layout.family != config.bus.family;
    });
    return config;
}

void CoreBase::check(const Parameters& table, const Wiring& wiring) const
{
    const BusFormat& bus = wiring[0].input;
    if (!table.has("formats"))
        table.refuse("formats", "It is missing. List the memory formats that the core was built "
                                "with, as in \"RGB8, Y_UV8_420\".");
    if (configFor(wiring).formats.empty())
        table.refuse("formats",
                     fmt::format("None of them holds the stream's {} in a way that axivideo can "
                                 "read.",
                                 toString(bus.family)));
    if (!std::has_single_bit(bus.pixelsPerClock) || bus.pixelsPerClock > kMostPixelsPerClock)
        table.refuse("pixels-per-clock",
                     fmt::format("{} takes 1, 2, 4 or 8 pixels a clock, not {}.", variant_.title,
                                 bus.pixelsPerClock));
    const ComponentOrder usual =
        BusFormat::resolve({}, planarLayout(bus.family, 8, bus.hasAlpha())).order;
    // Its bus has three places for each pixel, whatever the video.
    ComponentOrder spaced = usual;
    if (bus.family == ColorFamily::Mono || (bus.pixelsPerClock == 1 && usual.size() < 3))
        spaced.resize(3, Slot::Unused);
    if (bus.order != usual && bus.order != spaced)
        table.refuse("component-order",
                     fmt::format("{} takes the components {}, not {}.", variant_.title,
                                 quote(toString(usual)), quote(toString(bus.order))));
}

void CoreBase::review(std::string_view name, unsigned /*channel*/, const Wiring& /*wiring*/,
                      DesignReview& review) const
{
    if (!hasReset_)
        review.findings.push_back(
            {"no-reset", DesignFinding::Severity::Warning, std::string(name),
             fmt::format("Software cannot reset this {}. If its stream stands still when a "
                         "pipeline stops, the bitstream must be loaded again. Wire ap_rst_n to a "
                         "GPIO.",
                         variant_.title)});
}

DmaTraits CoreBase::dma(unsigned /*channel*/, const Wiring& wiring) const
{
    const Config config = configFor(wiring);
    DmaTraits traits{.alignment = config.alignment(),
                     .longestStride = kStride.fields[0].max(),
                     .addressBits = config.addressWidth};
    for (const Config::Format& format : config.formats)
        traits.formats.push_back(format.pixels);
    return traits;
}

Probe CoreBase::probe(RegisterBus& registers, unsigned /*channel*/) const
{
    // It has no version, but where others have theirs, it has a number of 16 bits.
    const uint32_t word = registers.read(kWidth.offset);
    return {fmt::format("a {}", variant_.title),
            word > kWidth.fields[0].max() ? readingOf(kWidth, word) : "",
            std::string(variant_.title)};
}

std::string CoreBase::state(RegisterBus& registers, unsigned /*channel*/) const
{
    if (kFlushDone.isSetIn(registers.read(kControl.offset)))
        return "flushed, until a reset";
    if (isIdle(registers))
        return "stopped";
    return fmt::format("running, {}x{}", registers.read(kWidth.offset),
                       registers.read(kHeight.offset));
}

std::optional<uint64_t> CoreBase::addressInUse(RegisterBus& registers) const
{
    if (isIdle(registers) || kFlushDone.isSetIn(registers.read(kControl.offset)))
        return std::nullopt;
    const AddressRegisters& first = variant_.planes[0];
    const uint64_t high = config_.addressWidth > 32 ? registers.read(first.high.offset) : 0;
    return high << 32 | registers.read(first.low.offset);
}

bool CoreBase::haltLeftover(const ClaimedCore& core, unsigned /*channel*/) const
{
    if (!addressInUse(core.access.registers))
        return false;
    Driver(core, variant_, config_).halt();
    return true;
}

RegisterMap registerMap(std::string_view name, const Variant& variant)
{
    return {name, variant.title, variant.registers, meaningOf};
}

} // namespace axv::frame_buffer
