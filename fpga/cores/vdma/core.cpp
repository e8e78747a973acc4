#include "fpga/cores/vdma/core.h"

#include <algorithm>
#include <bit>

#include "fpga/cores/vdma/dump.h"
#include "fpga/cores/vdma/model.h"
#include "fpga/cores/vdma/stages.h"

namespace axv::vdma {

namespace {

constexpr unsigned kSupportedMajor = 6;
constexpr unsigned kLongestHaltUs = 10'000'000;
constexpr unsigned kWidestMemoryBus = 1024;

/// In the order of VdmaDirection.
constexpr std::array kChannels{
    ChannelSpec{.name = "read",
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
                .vivadoInterrupt = "s2mm_introut"},
};

VdmaDirection directionOf(unsigned channel)
{
    return static_cast<VdmaDirection>(channel);
}

const ChannelRegisters& registersOf(unsigned channel)
{
    return directionOf(channel) == VdmaDirection::Read ? kMm2s : kS2mm;
}

bool isVdma(RegisterBus& registers)
{
    return kMajorVersion.in(registers.read(kVersion.offset)) == kSupportedMajor;
}

class WiredModel : public CoreModel {
public:
    WiredModel(const ModelContext& context, const VdmaConfig& config)
        : model_(context.scheduler, context.memory, config)
    {
        model_.reportMisuseTo(context.reporter);
    }

    std::optional<CoreAccess> access(unsigned channel) override
    {
        return model_.access(directionOf(channel));
    }
    bool interrupting(unsigned channel) const override
    {
        return directionOf(channel) == VdmaDirection::Read
                   ? model_.readChannel().interruptIsHigh()
                   : model_.writeChannel().interruptIsHigh();
    }
    StreamSink* input(unsigned /*channel*/) override { return &model_.writeChannel(); }
    void connect(unsigned /*channel*/, StreamSink& output) override
    {
        model_.readChannel().output().connect(output);
    }
    WriteProgress progress() const override
    {
        const VdmaWriteModel& channel = model_.writeChannel();
        return {channel.inFrame(), channel.hasPartOfFrame(), channel.beatsWithoutSof()};
    }

private:
    mutable VdmaModel model_;
};

class VdmaCore : public Core {
public:
    /// `widens`: for each channel, whether the memory bus is to grow with the stream.
    VdmaCore(const VdmaConfig& config, std::array<bool, 2> widens)
        : config_(config), widens_(widens)
    {
    }

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        const auto problem = configFor(wiring).check();
        if (!problem)
            return;
        const auto path = split(problem->parameter, '.');
        if (path.size() == 1)
            table.refuse(path[0], problem->message);
        const Parameters& channel = table.under(path[0]);
        const std::string_view widthKey =
            channel.has("memory-width") ? "memory-width" : "tdata-width";
        channel.refuse(path[1] == "stream-width" ? widthKey : path[1], problem->message);
    }

    void review(std::string_view name, unsigned channel, const Wiring& /*wiring*/,
                DesignReview& review) const override
    {
        if (directionOf(channel) == VdmaDirection::Write &&
            config_.write.frameSync == FrameSyncSource::None)
            review.findings.push_back(
                {.kind = "no-frame-sync",
                 .core = std::string(name),
                 .message =
                     "Its write channel has no frame sync, so a capture that starts within a "
                     "frame stays shifted. Set its Fsync Options to s2mm tuser."});
        if (!config_.channel(directionOf(channel)).hasFrameCounter)
            review.findings.push_back({.kind = "no-frame-counter",
                                       .core = std::string(name),
                                       .message = withoutFrameCounter(directionOf(channel))});
    }

    DmaTraits dma(unsigned channel, const Wiring& wiring) const override
    {
        return {.alignment = configFor(wiring).channel(directionOf(channel)).alignment(),
                .longestStride = kStride.max(),
                .addressBits = config_.addressWidth,
                .stores = config_.stores,
                .flips = config_.verticalFlip};
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        // A design has no model of whatever would pulse fsync.
        VdmaConfig config = configFor(context.wiring);
        config.read.frameSync = FrameSyncSource::None;
        if (config.write.frameSync == FrameSyncSource::External)
            config.write.frameSync = FrameSyncSource::Tuser;
        return std::make_unique<WiredModel>(context, config);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        const VdmaConfig config = configFor(context.wiring);
        if (directionOf(context.channel) == VdmaDirection::Read)
            return std::make_unique<ReadStage>(context, config, video.firstFrame);
        return std::make_unique<WriteStage>(context, config, video.capture);
    }

    Probe probe(RegisterBus& registers, unsigned channel) const override
    {
        const uint32_t word = registers.read(kVersion.offset);
        if (!isVdma(registers))
            return {"an AXI VDMA of version 6", readingOf(kVersion, word)};

        // A channel that exists is either told to run, or halted.
        const ChannelRegisters& own = registersOf(channel);
        Probe probe{.expected = fmt::format("a VDMA with a {} channel", kChannels[channel].name),
                    .identity =
                        fmt::format("AXI VDMA {}.{:02x}", kSupportedMajor, kMinorVersion.in(word))};
        if (registers.read(own.control.offset) == 0 && registers.read(own.status.offset) == 0)
            probe.objection = fmt::format("its {} registers read zero", own.name);
        return probe;
    }

    std::string state(RegisterBus& registers, unsigned channel) const override
    {
        const ChannelRegisters& own = registersOf(channel);
        const uint32_t status = registers.read(own.status.offset);
        std::string text = "halted";
        if (!kHalted.isSetIn(status))
            text = fmt::format("running, {} lines of {} bytes", registers.read(own.vsize.offset),
                               registers.read(own.hsize.offset));
        if ((status & kErrors) != 0)
            text += ", " + flagsIn(own.status, status & kErrors);
        return text;
    }

    std::optional<uint64_t> writeAddress(RegisterBus& registers,
                                         unsigned /*channel*/) const override
    {
        if (kHalted.isSetIn(registers.read(kS2mm.status.offset)))
            return std::nullopt;
        uint64_t address = registers.read(kS2mm.startAddress.offset);
        if (config_.addressWords() == 2)
            address |= uint64_t{registers.read(kS2mm.startAddress.offset + 4)} << 32;
        return address;
    }

    bool haltLeftover(const ClaimedCore& core, unsigned channel) const override
    {
        VdmaChannelDriver driver(core.access, config_, directionOf(channel));
        if (kHalted.isSetIn(driver.status()))
            return false;
        driver.reset();
        return true;
    }

private:
    VdmaConfig configFor(const Wiring& wiring) const
    {
        VdmaConfig config = config_;
        for (unsigned i = 0; i < kChannels.size(); ++i) {
            VdmaChannelConfig& channel =
                directionOf(i) == VdmaDirection::Read ? config.read : config.write;
            if (!channel.present)
                continue;
            channel.streamWidth = wiring[i].input.wireWidth();
            if (wiring[i].clockHz != 0)
                channel.clockHz = wiring[i].clockHz;
            // As Vivado does.
            if (widens_[i])
                channel.memoryWidth = std::clamp(std::bit_ceil(channel.streamWidth),
                                                 channel.memoryWidth, kWidestMemoryBus);
        }
        return config;
    }

    VdmaConfig config_;
    std::array<bool, 2> widens_;
};

/// Whether the table leaves the width of the memory bus open.
bool readChannel(Parameters* table, VdmaChannelConfig& config)
{
    config.present = table != nullptr;
    if (table == nullptr)
        return false;
    table->read("memory-width", config.memoryWidth);
    table->read("realignment", config.realignment);
    table->readNamed("frame-sync", config.frameSync, kFrameSyncSourceNames);
    table->readNamed("genlock", config.genlock, kGenlockModeNames);
    table->read("genlock-masters", config.genlockMasters);
    table->read("has-frame-counter", config.hasFrameCounter);
    table->read("has-delay-counter", config.hasDelayCounter);
    return !table->has("memory-width");
}

std::shared_ptr<const Core> readCore(Parameters& table)
{
    VdmaConfig config;
    table.checkVersion(kSupportedMajor, kSupportedMajor);
    table.read("stores", config.stores);
    table.read("address-width", config.addressWidth);
    table.read("vertical-flip", config.verticalFlip);
    table.read("debug-registers", config.debugRegisters);
    table.readNamed("frame-counter", config.counterTiming, kFrameCounterTimingNames);
    unsigned haltUs = 1;
    table.read("halt-latency-us", haltUs, 0, kLongestHaltUs);
    config.haltLatency = std::chrono::microseconds(haltUs);
    const std::array widens{readChannel(table.table("read"), config.read),
                            readChannel(table.table("write"), config.write)};
    if (config.write.present)
        table.table("write")->readNamed("when-halted", config.write.whenHalted, kWhenHaltedNames);
    if (!config.read.present && !config.write.present)
        table.refuse("write", fmt::format("A VDMA needs a table [{0}.write], [{0}.read] or both.",
                                          table.name()));
    return std::make_shared<VdmaCore>(config, widens);
}

std::vector<RegisterMap> registerMaps()
{
    static constexpr std::array<Named<std::string_view>, 8> kAliases{{
        {kMm2s.control.name, "mm2s_cr"},
        {kMm2s.status.name, "mm2s_sr"},
        {kMm2s.stride.name, "mm2s_stride"},
        {kS2mm.control.name, "s2mm_cr"},
        {kS2mm.status.name, "s2mm_sr"},
        {kS2mm.stride.name, "s2mm_stride"},
        {kParkPointer.name, "park_ptr"},
        {kVersion.name, "version"},
    }};
    return {{.name = "vdma",
             .title = "VDMA",
             .table = registerTable(),
             .aliases = kAliases,
             .explainDump = explainDump}};
}

constexpr std::array<std::string_view, 1> kVivadoNames{"axi_vdma"};

/// `side` is "MM2S" or "S2MM".
void channelFromVivado(const VivadoParameters& from, const std::string& side, Parameters& table)
{
    // Both lists of names are in the order of Vivado's codes.
    const auto setNamed = [&](std::string_view key, const std::string& name, const auto& names) {
        if (const auto code = from.number(name); code && *code < names.size())
            table.set(key, names[static_cast<size_t>(*code)].name);
    };
    table.set("memory-width", from.number("C_M_AXI_" + side + "_DATA_WIDTH"));
    table.set("realignment", from.isSet("C_INCLUDE_" + side + "_DRE"));
    setNamed("frame-sync", "C_USE_" + side + "_FSYNC", kFrameSyncSourceNames);
    setNamed("genlock", "C_" + side + "_GENLOCK_MODE", kGenlockModeNames);
    table.set("genlock-masters", from.number("C_" + side + "_GENLOCK_NUM_MASTERS"));
    const auto setIfLeftOut = [&](std::string_view key, unsigned feature) {
        if (from.number(fmt::format("C_ENABLE_DEBUG_INFO_{}", feature)) == 0U &&
            !from.isSet("C_ENABLE_DEBUG_ALL"))
            table.set(key, false);
    };
    setIfLeftOut("has-delay-counter", side == "MM2S" ? 6 : 14);
    setIfLeftOut("has-frame-counter", side == "MM2S" ? 7 : 15);
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    table.set("version", module.version);
    const VivadoParameters& from = module.parameters;
    table.set("stores", from.number("C_NUM_FSTORES"));
    table.set("address-width", from.number("C_ADDR_WIDTH"));
    table.set("debug-registers", from.isSet("C_ENABLE_DEBUG_ALL"));
    table.set("vertical-flip", from.isSet("C_ENABLE_VERT_FLIP") && from.isSet("C_INCLUDE_S2MM"));
    for (unsigned i = 0; i < kChannels.size(); ++i) {
        const std::string side = directionOf(i) == VdmaDirection::Read ? "MM2S" : "S2MM";
        if (!from.isSet("C_INCLUDE_" + side))
            continue;
        table.set("address-width", from.number("C_M_AXI_" + side + "_ADDR_WIDTH"));
        channelFromVivado(from, side, table.tableFor(kChannels[i].name));
    }
    return true;
}

} // namespace

constinit const CoreType kType{.kind = "vdma",
                               .title = "VDMA",
                               .channels = kChannels,
                               .read = readCore,
                               .registerMaps = registerMaps,
                               .recognises = isVdma,
                               .vivadoNames = kVivadoNames,
                               .fromVivado = fromVivado};

std::shared_ptr<const Core> makeCore(const VdmaConfig& config)
{
    return std::make_shared<VdmaCore>(config, std::array{false, false});
}

} // namespace axv::vdma
