#include "fpga/cores/kit/core.h"

#include <algorithm>
#include <bit>

#include "fpga/cores/frmbuf_wr/driver.h"
#include "fpga/cores/frmbuf_wr/model.h"

namespace axv::frmbuf_wr {

namespace {

constexpr unsigned kLeastSide = 64;
constexpr unsigned kLongestLine = 15360;
constexpr unsigned kMostLines = 8640;
constexpr unsigned kMostPixelsPerClock = 8;

constexpr std::array kChannels{ChannelSpec{
    .input = Port::Stream, .output = Port::Memory, .hasRegisters = true, .reset = ResetPin::Own}};

class WriteCore : public Core {
public:
    explicit WriteCore(Config config) : config_(std::move(config)) {}

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        const BusFormat& bus = wiring[0].input;
        if (!table.has("formats"))
            table.refuse("formats", "It is missing. List the memory formats that the core was "
                                    "built with, as in \"RGB8, Y_UV8_420\".");
        if (configFor(wiring).formats.empty())
            table.refuse("formats", fmt::format("None of them holds the stream's {} in a way that "
                                                "axivideo can read.",
                                                toString(bus.family)));
        if (!std::has_single_bit(bus.pixelsPerClock) || bus.pixelsPerClock > kMostPixelsPerClock)
            table.refuse(
                "pixels-per-clock",
                fmt::format("Frame Buffer Write takes 1, 2, 4 or 8 pixels a clock, not {}.",
                            bus.pixelsPerClock));
        const ComponentOrder usual = BusFormat::resolve({}, planarLayout(bus.family, 8)).order;
        // Its bus has three places for each pixel, whatever the video.
        const ComponentOrder spacedMono{Slot::Y, Slot::Unused, Slot::Unused};
        if (bus.order != usual && bus.order != spacedMono)
            table.refuse("component-order",
                         fmt::format("Frame Buffer Write takes the components {}, not {}.",
                                     quote(toString(usual)), quote(toString(bus.order))));
    }

    DmaTraits dma(unsigned /*channel*/, const Wiring& wiring) const override
    {
        const Config config = configFor(wiring);
        DmaTraits traits{.alignment = config.alignment(),
                         .longestStride = kStride.fields[0].max(),
                         .addressBits = config.addressWidth};
        for (const Config::Format& format : config.formats)
            traits.formats.push_back(format.pixels);
        return traits;
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<WriteModel>(context, configFor(context.wiring));
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        return std::make_unique<WriteDriver>(context, configFor(context.wiring), video.capture);
    }

    Probe probe(RegisterBus& registers, unsigned /*channel*/) const override
    {
        // It has no version, but where others have theirs, it has a number of 16 bits.
        const uint32_t word = registers.read(kWidth.offset);
        return {"a Frame Buffer Write",
                word > kWidth.fields[0].max() ? readingOf(kWidth, word) : "", "Frame Buffer Write"};
    }

    std::string state(RegisterBus& registers, unsigned /*channel*/) const override
    {
        if (isIdle(registers))
            return "stopped";
        return fmt::format("running, {}x{}", registers.read(kWidth.offset),
                           registers.read(kHeight.offset));
    }

    std::optional<uint64_t> writeAddress(RegisterBus& registers,
                                         unsigned /*channel*/) const override
    {
        if (isIdle(registers))
            return std::nullopt;
        const uint64_t high =
            config_.addressWidth > 32 ? registers.read(kPlanes[0].high.offset) : 0;
        return high << 32 | registers.read(kPlanes[0].low.offset);
    }

    bool haltLeftover(const ClaimedCore& core, unsigned /*channel*/) const override
    {
        if (isIdle(core.access.registers))
            return false;
        requireResetPin(core);
        haltAndReset(core, config_.hasFlush);
        return true;
    }

private:
    static bool isIdle(RegisterBus& registers)
    {
        return hls::kApIdle.isSetIn(registers.read(kControl.offset));
    }

    Config configFor(const Wiring& wiring) const
    {
        Config config = config_;
        config.bus = wiring[0].input;
        std::erase_if(config.formats, [&config](const Config::Format& format) {
            return format.pixels->layout.family != config.bus.family;
        });
        return config;
    }

    Config config_;
};

std::vector<Config::Format> parseFormats(std::string_view text)
{
    std::vector<Config::Format> formats;
    for (const std::string_view name : split(text, ',')) {
        const auto* format = std::ranges::find_if(kFormats, [name](const MemoryFormat& each) {
            return equalsIgnoringCase(name, each.name) ||
                   (!name.empty() && equalsIgnoringCase(name, each.pixels));
        });
        if (format == kFormats.end())
            throw Error(ErrorKind::Settings, "{} is not one of {}.", quote(name),
                        namesIn(kFormats));
        if (const PixelFormat* pixels = findPixelFormat(format->pixels))
            formats.push_back({format->code, pixels});
    }
    std::ranges::stable_sort(formats, std::greater(), [](const Config::Format& format) {
        return format.pixels->layout.depth();
    });
    return formats;
}

std::shared_ptr<const Core> readCore(Parameters& table)
{
    Config config;
    unsigned major = 3;
    table.readVersion(major, 2, 3);
    config.hasFlush = major > 2 || !table.isFirstMinorVersion();
    std::string formats;
    table.read("formats", formats);
    if (table.has("formats"))
        table.blaming("formats", [&] { config.formats = parseFormats(formats); });
    table.read("max-width", config.maxWidth, kLeastSide, kLongestLine);
    table.read("max-height", config.maxHeight, kLeastSide, kMostLines);
    table.read("address-width", config.addressWidth, 32, 64);
    return std::make_shared<WriteCore>(std::move(config));
}

std::string_view meaningOf(const RegisterField& field, uint32_t value)
{
    const auto* format = std::ranges::find(kFormats, value, &MemoryFormat::code);
    return field.name == kFormatCode.name && format != kFormats.end() ? format->name : "";
}

std::vector<RegisterMap> registerMaps()
{
    return {{"frmbuf-wr", "Frame Buffer Write", kRegisters, meaningOf}};
}

} // namespace

extern constinit const CoreType kType{"frmbuf-wr", "Frame Buffer Write", kChannels, readCore,
                                      registerMaps};

} // namespace axv::frmbuf_wr
