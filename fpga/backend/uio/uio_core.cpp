#include "fpga/backend/uio/uio_core.h"

#include <algorithm>

#include "fpga/cores/catalogue.h"

namespace axv {

UioCore::UioCore(const Design& design, Endpoint channel, const UioNode& node, Waiter& waiter)
    : channel_(channel), claim_(node, partOf(design, channel), design.describe(channel)),
      registers_(node),
      interrupt_(registers_.device(), isPolled(design, channel, registers_), waiter), clock_(waiter)
{
    const std::string& line = design.channelAt(channel).resetGpio;
    const std::string& name = design.instanceAt(channel).name;
    if (mayBeHeldInReset(design, channel))
        reset_.emplace(line, name);
    identify(design, channel, registers_);
    if (!reset_ && !line.empty())
        reset_.emplace(line, name);
}

ClaimedCore UioCore::claimed()
{
    ClaimedCore core{{registers_, interrupt_, clock_}};
    if (reset_)
        core.reset = [this](bool held) { reset_->hold(held); };
    return core;
}

const UioNode& nodeOf(const Design& design, Endpoint channel, const std::vector<UioNode>& nodes)
{
    return findUioNode(nodes, design.channelAt(channel).uio, design.instanceAt(channel).name);
}

CorePart partOf(const Design& design, Endpoint channel)
{
    const ChannelSpec& spec = design.specAt(channel);
    if (spec.name.empty())
        return CorePart::Whole;
    return spec.input == Port::Memory ? CorePart::ReadChannel : CorePart::WriteChannel;
}

bool isPolled(const Design& design, Endpoint channel, const UioRegisters& registers)
{
    const auto sharesIt = [&uio = design.channelAt(channel).uio](const Channel& each) {
        return each.present && each.uio == uio;
    };
    return std::ranges::count_if(design.instanceAt(channel).channels, sharesIt) > 1 ||
           !registers.hasInterrupt();
}

bool mayBeHeldInReset(const Design& design, Endpoint channel)
{
    return design.specAt(channel).reset == ResetPin::Own &&
           !design.channelAt(channel).resetGpio.empty();
}

std::string identify(const Design& design, Endpoint channel, UioRegisters& registers)
{
    const Instance& instance = design.instanceAt(channel);
    Probe probe = probeCore(*instance.type, *instance.core, registers, channel.channel);
    if (!probe.objection.empty())
        throw Error(ErrorKind::Settings,
                    "The UIO device {} ({}, at 0x{:x}) is not {}: {}. Check the key uio of {}, the "
                    "node's reg, and that the right bitstream is loaded.",
                    quote(registers.node().name), registers.node().path, registers.node().address,
                    probe.expected, probe.objection, instance.name);
    return std::move(probe.identity);
}

} // namespace axv
