#include "fpga/cores/kit/core.h"

#include <algorithm>
#include <bit>

#include "fpga/cores/axi_dma/model.h"
#include "fpga/cores/axi_dma/read_driver.h"
#include "fpga/cores/axi_dma/write_driver.h"

namespace axv::axi_dma {

namespace {

constexpr unsigned kWidestBus = 1024;
constexpr uint64_t kFullHdPixels = uint64_t{1920} * 1080;

/// In the order of Direction.
constexpr std::array kChannels{ChannelSpec{.name = "read",
                                           .input = Port::Memory,
                                           .output = Port::Stream,
                                           .hasRegisters = true,
                                           .reset = ResetPin::Downstream,
                                           .vivadoInterface = "M_AXIS_MM2S",
                                           .vivadoInterrupt = "mm2s_introut"},
                               ChannelSpec{.name = "write",
                                           .input = Port::Stream,
                                           .output = Port::Memory,
                                           .hasRegisters = true,
                                           .vivadoInterface = "S_AXIS_S2MM",
                                           .vivadoInterrupt = "s2mm_introut"}};
constexpr std::array<std::string_view, 1> kVivadoNames{"axi_dma"};
constexpr std::array<Named<bool>, 2> kPacketNames{{{false, "frame"}, {true, "line"}}};

class DmaCore : public Core {
public:
    explicit DmaCore(Parameters& table)
    {
        table.checkVersion(7, 7);
        table.read("descriptors", config_.descriptors);
        table.read("length-width", config_.lengthWidth, 8, kBytes.high + 1);
        table.read("address-width", config_.addressWidth, 32, 64);
        table.read("open-status-stream", hasOpenStatusStream_);
        for (const std::string_view mode : {"micro", "multichannel"}) {
            bool isBuilt = false;
            table.read(mode, isBuilt);
            if (isBuilt)
                table.refuse(mode, "An AXI DMA in this mode cannot be driven. Build it without.");
        }
        for (const Direction direction : {Read, Write}) {
            if (Parameters* own = table.table(kChannels[direction].name))
                readChannel(*own, direction);
        }
        if (!config_.channels[Read].present && !config_.channels[Write].present)
            table.refuse("write",
                         fmt::format("An AXI DMA needs a table [{0}.write], [{0}.read] or both.",
                                     table.name()));
    }

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        for (const Direction direction : {Read, Write}) {
            const unsigned width = wiring[direction].input.wireWidth();
            if (config_.channels[direction].present && (width < 8 || !std::has_single_bit(width)))
                table.under(kChannels[direction].name)
                    .refuse("tdata-width",
                            fmt::format("An AXI DMA's stream has 8, 16, 32 or up to 1024 bits, not "
                                        "{}. Widen it, or put a width converter between.",
                                        width));
        }
    }

    void review(std::string_view name, unsigned channel, const Wiring& wiring,
                DesignReview& review) const override
    {
        const auto warn = [&](const char* kind, std::string message) {
            review.findings.push_back(
                {kind, DesignFinding::Severity::Warning, std::string(name), std::move(message)});
        };
        if (channel == Write && hasOpenStatusStream_)
            warn("status-stream-open",
                 "It was built with the status stream, and nothing drives that. The write channel "
                 "waits for a status after each packet, so build it without.");
        const BusFormat& bus = wiring[channel].input;
        const uint64_t pixels = uint64_t{config_.longestTransfer()} * bus.pixelsPerClock /
                                std::max<size_t>(bus.beatBytes(), 1);
        if (!config_.descriptors && !config_.channels[channel].hasLinePackets &&
            pixels < kFullHdPixels)
            warn("short-length",
                 fmt::format("Its lengths have {} bits and it has no descriptors, so a frame in "
                             "its {} channel can have at most {} pixels.",
                             config_.lengthWidth, kChannels[channel].name, pixels));
    }

    DmaTraits dma(unsigned channel, const Wiring& wiring) const override
    {
        return {.alignment = configFor(wiring).channels[channel].alignment(),
                .addressBits = config_.addressWidth,
                .hasStride = false,
                .hasFramePackets = !config_.channels[channel].hasLinePackets};
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<DmaModel>(context, configFor(context.wiring));
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        if (context.channel == Write)
            return std::make_unique<WriteDriver>(context, configFor(context.wiring), video.capture);
        if (video.raster)
            throw Error(ErrorKind::Settings, "{}", kNoRaster);
        return std::make_unique<ReadDriver>(context, configFor(context.wiring), video.firstFrame);
    }

    Probe probe(RegisterBus& registers, unsigned channel) const override
    {
        const ChannelRegisters& own = kChannelRegisters[channel];
        const uint32_t control = registers.read(own.control.offset);
        const uint32_t status = registers.read(own.status.offset);
        Probe probe{.expected = fmt::format("an AXI DMA {} descriptors, with a {} channel",
                                            config_.descriptors ? "with" : "without",
                                            kChannels[channel].name),
                    .identity = "AXI DMA"};
        const uint32_t known =
            own.status.mask(Access::ReadOnly) | own.status.mask(Access::WriteOneToClear);
        // It has no version, but its threshold cannot be made zero.
        if (!kThreshold.isSetIn(control))
            probe.objection = readingOf(own.control, control);
        else if ((status & ~known) != 0 || kHasDescriptors.isSetIn(status) != config_.descriptors ||
                 (kHalted.isSetIn(status) && kIdle.isSetIn(status)))
            probe.objection = readingOf(own.status, status);
        return probe;
    }

    std::string state(RegisterBus& registers, unsigned channel) const override
    {
        const Register& reg = kChannelRegisters[channel].status;
        const uint32_t flags =
            registers.read(reg.offset) & (kHalted.mask() | kIdle.mask() | kErrors);
        return flags != 0 ? flagsIn(reg, flags) : "running";
    }

    /// Descriptors lie in the same memory as their buffers.
    std::optional<uint64_t> writeAddress(RegisterBus& registers,
                                         unsigned /*channel*/) const override
    {
        const ChannelRegisters& own = kChannelRegisters[Write];
        if (kHalted.isSetIn(registers.read(own.status.offset)))
            return std::nullopt;
        const uint32_t low = (config_.descriptors ? own.current : own.address).offset;
        const uint64_t high = config_.addressWidth > 32 ? registers.read(low + 4) : 0;
        return high << 32 | registers.read(low);
    }

    bool haltLeftover(const ClaimedCore& core, unsigned channel) const override
    {
        const uint32_t status =
            core.access.registers.read(kChannelRegisters[channel].status.offset);
        if (kHalted.isSetIn(status) && (status & kErrors) == 0)
            return false;
        haltChannel(core.access, static_cast<Direction>(channel));
        return true;
    }

private:
    void readChannel(Parameters& table, Direction direction)
    {
        ChannelConfig& channel = config_.channels[direction];
        channel.present = true;
        table.read("memory-width", channel.memoryWidth, 32, kWidestBus);
        if (!std::has_single_bit(channel.memoryWidth))
            table.refuse("memory-width", "It must be 32, 64, 128, 256, 512 or 1024.");
        table.read("realignment", channel.realignment);
        if (direction == Read)
            return;
        table.readNamed("packet", channel.hasLinePackets, kPacketNames);
        statesPackets_ = table.has("packet");
        table.readNamed("when-halted", channel.whenHalted, kWhenHaltedNames);
    }

    Config configFor(const Wiring& wiring) const
    {
        Config config = config_;
        for (const Direction direction : {Read, Write}) {
            ChannelConfig& channel = config.channels[direction];
            channel.bus = wiring[direction].input;
            channel.clockHz = wiring[direction].clockHz;
            channel.memoryWidth = std::max(channel.memoryWidth, channel.bus.wireWidth());
        }
        if (!statesPackets_)
            config.channels[Write].hasLinePackets =
                wiring[Write].input.protocol != Protocol::Packet;
        return config;
    }

    Config config_;
    bool statesPackets_ = false;
    bool hasOpenStatusStream_ = false;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    return std::make_shared<DmaCore>(table);
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    const VivadoParameters& built = module.parameters;
    if (!module.version.empty())
        table.set("version", module.version);
    table.set("descriptors", built.isSet("C_INCLUDE_SG"));
    table.set("length-width", built.number("C_SG_LENGTH_WIDTH"));
    table.set("address-width", built.number("C_M_AXI_MM2S_ADDR_WIDTH"));
    table.set("address-width", built.number("c_addr_width"));
    if (built.isSet("C_MICRO_DMA"))
        table.set("micro", true);
    if (built.isSet("C_ENABLE_MULTI_CHANNEL"))
        table.set("multichannel", true);
    const VivadoPort* status = module.port("s_axis_s2mm_sts_tvalid");
    const VivadoInterface* statuses = module.interface("S_AXIS_STS");
    if (built.isSet("C_INCLUDE_SG") && status != nullptr && status->connections.empty() &&
        (statuses == nullptr || statuses->bus.empty()))
        table.set("open-status-stream", true);

    for (const Direction direction : {Read, Write}) {
        const std::string_view side = direction == Read ? "MM2S" : "S2MM";
        if (!built.isSet(fmt::format("C_INCLUDE_{}", side)))
            continue;
        Parameters& own = table.tableFor(kChannels[direction].name);
        own.set("memory-width", built.number(fmt::format("C_M_AXI_{}_DATA_WIDTH", side)));
        own.set("realignment", built.isSet(fmt::format("C_INCLUDE_{}_DRE", side)));
        own.set("tdata-width", built.number(fmt::format("C_{}_TDATA_WIDTH",
                                                        kChannels[direction].vivadoInterface)));
    }
    return true;
}

std::vector<RegisterMap> registerMaps()
{
    return {{"axi-dma", "AXI DMA", kRegisters}};
}

} // namespace

extern constinit const CoreType kType{.kind = "axi-dma",
                                      .title = "AXI DMA",
                                      .channels = kChannels,
                                      .read = readCore,
                                      .registerMaps = registerMaps,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::axi_dma
