#include "fpga/cores/kit/core.h"

#include "fpga/cores/axis_switch/model.h"

namespace axv::axis_switch {

namespace {

constexpr auto kVivadoNames = std::to_array<std::string_view>({"axis_switch"});

constexpr auto kChannels = [] {
    constexpr auto kInterfaces = std::to_array<std::string_view>(
        {"s00_axis", "s01_axis", "s02_axis", "s03_axis", "s04_axis", "s05_axis", "s06_axis",
         "s07_axis", "s08_axis", "s09_axis", "s10_axis", "s11_axis", "s12_axis", "s13_axis",
         "s14_axis", "s15_axis", "m00_axis", "m01_axis", "m02_axis", "m03_axis", "m04_axis",
         "m05_axis", "m06_axis", "m07_axis", "m08_axis", "m09_axis", "m10_axis", "m11_axis",
         "m12_axis", "m13_axis", "m14_axis", "m15_axis"});
    std::array<ChannelSpec, kInterfaces.size()> channels;
    for (unsigned i = 0; i < channels.size(); ++i)
        channels[i] = {.name = kInterfaces[i].substr(0, 3),
                       .input = Port::Stream,
                       .output = Port::Stream,
                       .hasRegisters = i >= kPorts,
                       .vivadoInterface = kInterfaces[i],
                       .isSwitchInput = i < kPorts};
    return channels;
}();

/// Where many other cores have their version.
constexpr Register kUnused{"", 0x10};

/// Gives one output its input, and leaves the routes of other inputs alone.
class RouteStage : public Stage {
public:
    RouteStage(RegisterBus& registers, unsigned output, std::optional<unsigned> input,
               unsigned outputs)
        : registers_(registers), output_(output), input_(input), outputs_(outputs)
    {
    }

    void start() override
    {
        if (!input_)
            return;
        for (unsigned other = 0; other < outputs_; ++other) {
            if (other != output_ && registers_.read(muxOf(other).offset) == *input_)
                registers_.write(muxOf(other).offset, kDisabled.mask());
        }
        registers_.write(muxOf(output_).offset, *input_);
        registers_.write(kControl.offset, kCommit.mask());
    }

private:
    RegisterBus& registers_;
    unsigned output_;
    std::optional<unsigned> input_;
    unsigned outputs_;
};

class SwitchCore : public Core {
public:
    explicit SwitchCore(unsigned outputs) : outputs_(outputs) {}

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<SwitchModel>(context.scheduler);
    }

    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& /*video*/) const override
    {
        return std::make_unique<RouteStage>(context.core.access.registers, context.channel - kPorts,
                                            context.wiring[context.channel].routedFrom, outputs_);
    }

    Probe probe(RegisterBus& registers, unsigned channel) const override
    {
        Probe probe{.expected = "an AXI4-Stream Switch", .identity = "AXI4-Stream Switch"};
        for (const Register& reg : {kControl, kUnused, muxOf(channel - kPorts)}) {
            if (const uint32_t word = registers.read(reg.offset);
                (word & ~reg.mask(Access::ReadWrite)) != 0)
                probe.objection = readingOf(reg, word);
        }
        return probe;
    }

    std::string state(RegisterBus& registers, unsigned channel) const override
    {
        const uint32_t mux = registers.read(muxOf(channel - kPorts).offset);
        return kDisabled.isSetIn(mux) ? "stopped" : fmt::format("taking input {}", kInput.in(mux));
    }

private:
    unsigned outputs_;
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    unsigned outputs = 0;
    for (unsigned output = 0; output < kPorts; ++output)
        outputs = table.has(kChannels[kPorts + output].name) ? output + 1 : outputs;
    if (outputs == 0)
        table.refuse("m00", fmt::format("A switch needs a table for each input and output, such as "
                                        "[{0}.s00] and [{0}.m00].",
                                        table.name()));
    return std::make_shared<SwitchCore>(outputs);
}

/// One that routes by TDEST is none.
bool fromVivado(const VivadoModule& module, Parameters& table)
{
    if (!module.parameters.isSet("C_ROUTING_MODE") && !module.parameters.isSet("ROUTING_MODE"))
        return false;
    for (const ChannelSpec& channel : kChannels) {
        if (module.interface(channel.vivadoInterface) != nullptr)
            table.tableFor(channel.name);
    }
    return true;
}

std::vector<RegisterMap> registerMaps()
{
    return {{.name = "axis-switch", .title = "AXI4-Stream Switch", .table = kRegisters}};
}

} // namespace

extern constinit const CoreType kType{.kind = "axis-switch",
                                      .title = "switch",
                                      .channels = kChannels,
                                      .read = readCore,
                                      .registerMaps = registerMaps,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::axis_switch
