#include "fpga/backend/uio/uio_core.h"

#include "fpga/cores/catalogue.h"
#include "fpga/cores/kit/bus_error.h"
#include "fpga/design/gpio_lines.h"

namespace axv {

UioCore::UioCore(const Design& design, Endpoint channel, const UioNode& node, UioLines& lines,
                 Waiter& waiter)
    : design_(design), channel_(channel), registers_(node), clock_(waiter),
      interrupt_(registers_.device(), isPolled(design, channel, registers_), waiter, clock_)
{
    const ChannelSpec& spec = design.specAt(channel);
    if (spec.output != Port::Clock && design.instanceAt(channel).core->lines() == nullptr)
        claim_.emplace(node, partOf(design, channel), design.describe(channel));
    else
        share_.emplace(node);

    for (const std::string& line : resetsOf(design, {&channel, 1})) {
        lines.line(line, LineDirection::Output).holdInReset(false);
        clock_.delay(std::chrono::microseconds(1));
    }
    try {
        if (!mayLackItsClock(design, channel))
            identified();
    } catch (const BusError&) {
        if (spec.output != Port::Timing)
            throw;
    }
    const std::string& pin = spec.reset == ResetPin::Own ? ownResetOf(design, channel)
                                                         : design.channelAt(channel).resetGpio;
    if (spec.reset != ResetPin::None && !pin.empty()) {
        reset_ = &lines.line(pin, LineDirection::Output);
        reset_->holdInReset(false);
    }
}

UioRegisters& UioCore::identified()
{
    if (!isIdentified_)
        identify(design_, channel_, registers_);
    isIdentified_ = true;
    return registers_;
}

ClaimedCore UioCore::claimed()
{
    ClaimedCore core{{*this, interrupt_, clock_}};
    if (reset_ != nullptr)
        core.reset = [this](bool held) { reset_->holdInReset(held); };
    if (share_)
        core.isUsedByOthers = [this] {
            // Only those who have asked count, so that of two who open it together one can set it.
            return !share_->share(kUsersRange) || share_->obstacleIn(kUsersRange).has_value();
        };
    return core;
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
    return !ownsInterrupt(design, channel, registers.node()) || !registers.hasInterrupt();
}

bool mayBeHeldInReset(const Design& design, Endpoint channel)
{
    return !ownResetOf(design, channel).empty();
}

bool mayLackItsClock(const Design& design, Endpoint channel)
{
    const auto served =
        design.specAt(channel).output == Port::Timing ? design.fedBy(channel) : std::nullopt;
    return served &&
           (cableThatClocks(design, channel) != nullptr || design.feederOf(*served, Port::Clock));
}

std::string identify(const Design& design, Endpoint channel, UioRegisters& registers)
{
    const Instance& instance = design.instanceAt(channel);
    Probe probe = probeCore(*instance.type, *instance.core, registers, channel.channel);
    if (!probe.objection.empty())
        throw Error(ErrorKind::Settings,
                    "{} is not {}: {}. Check the key uio or address of {}, any node's reg, and "
                    "that the right bitstream is loaded.",
                    registers.node().describe(), probe.expected, probe.objection, instance.name);
    return std::move(probe.identity);
}

} // namespace axv
