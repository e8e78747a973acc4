#include "fpga/backend/chain/chain_lines.h"

#include <algorithm>
#include <set>

#include "fpga/cores/kit/bus_error.h"
#include "fpga/design/gpio_lines.h"

namespace axv {

namespace {

constexpr Nanoseconds kCommonPulse = std::chrono::microseconds(100);

} // namespace

RegisterBus& ChainLines::LockedRegisters::reach(uint32_t offset)
{
    if (!lock_.isHigh())
        throw BusError(core_, offset);
    return registers_;
}

ChainLines::ChainLines(const Chain& chain, Fabric& fabric)
    : fabric_(fabric), resets_(resetsOf(chain.design, chain.withHelpers()))
{
    for (const Endpoint at : chain.hops) {
        const Channel& channel = chain.design.channelAt(at);
        if (!channel.hotPlugGpio.empty())
            hotPlugs_.push_back(channel.hotPlugGpio);
        if (!channel.startGpio.empty())
            startPins_.push_back(channel.startGpio);
    }
    wake();
}

void ChainLines::wake()
{
    for (const std::string& name : resets_)
        output(name).holdInReset(false);
    for (const std::string& name : hotPlugs_)
        output(name).set(true);
}

ClaimedCore ChainLines::claim(const Design& design, Endpoint at, std::function<void()> restart)
{
    ClaimedCore core = fabric_.claim(at);
    if (const std::string& line = ownResetOf(design, at); std::ranges::count(resets_, line) > 1) {
        const Sharer& sharer = sharers_.emplace_back(Sharer{
            line, design.specAt(at).reset == ResetPin::Own, core.access.clock, std::move(restart)});
        if (sharer.isPulsed)
            core.reset = [this, &sharer](bool held) { hold(sharer, held); };
    }

    const Channel* cable = cableThatClocks(design, at);
    if (cable == nullptr || cable->lockGpio.empty())
        return core;
    RegisterBus& registers = locked_.emplace_back(
        core.access.registers, fabric_.line(cable->lockGpio, LineDirection::Input),
        design.describe(at));
    return {{registers, core.access.interrupt, core.access.clock}, core.reset};
}

void ChainLines::hold(const Sharer& asker, bool held)
{
    if (phase_ == Phase::Starting)
        return;
    output(asker.line).holdInReset(held);
    if (held)
        return;
    asker.clock.delay(kCommonPulse);
    wake(); // The line may have reset a GPIO too.
    if (phase_ != Phase::Running)
        return;
    phase_ = Phase::Starting;
    for (const Sharer& other : sharers_) {
        if (&other != &asker && other.line == asker.line && other.restart)
            other.restart();
    }
    afterStart();
}

void ChainLines::beforeStart()
{
    setStartPins(false);
    std::set<std::string_view> pulsed;
    for (const Sharer& each : sharers_) {
        if (!each.isPulsed || !pulsed.insert(each.line).second)
            continue;
        hold(each, true);
        each.clock.delay(kCommonPulse);
        hold(each, false);
    }
    phase_ = Phase::Starting;
}

void ChainLines::afterStart()
{
    setStartPins(true);
    phase_ = Phase::Running;
}

void ChainLines::setStartPins(bool high)
{
    for (const std::string& name : startPins_)
        output(name).set(high);
}

} // namespace axv
