#include "fpga/backend/emulation/emulated_lines.h"

#include <algorithm>
#include <utility>

#include "fpga/design/gpio_lines.h"

namespace axv {

namespace {

bool hasLines(const Design& design, Endpoint at)
{
    const auto& core = design.instanceAt(at).core;
    return core && core->lines() != nullptr;
}

} // namespace

void EmulatedLines::Line::set(bool high)
{
    if (const auto line = findCoreLine(owner_.design_, name_, LineDirection::Output)) {
        line->driver->drive(owner_.registersOf(line->core), line->number, high);
        return;
    }
    owner_.linuxLevels_[name_] = high;
    owner_.settle();
}

bool EmulatedLines::Line::isHigh()
{
    const auto line = findCoreLine(owner_.design_, name_, LineDirection::Input);
    return line ? line->driver->isHigh(owner_.registersOf(line->core), line->number)
                : owner_.linuxLevels_[name_];
}

Flow EmulatedLines::Wired::put(const StreamEvent& event)
{
    if (!hasSignal && std::holds_alternative<ClockedRun>(event))
        return Flow::Ok;
    if ((inReset || !isStarted) && std::holds_alternative<Run>(event))
        return Flow::TimedOut;
    return input->put(event);
}

RegisterBus& EmulatedLines::Wired::awake() const
{
    if (inReset)
        throw Error(ErrorKind::Device,
                    "{} is held in reset by its reset-gpio. It would never answer, and a board "
                    "would hang.",
                    title);
    return *registers;
}

std::vector<Endpoint> EmulatedLines::powerOn(const Design& design,
                                             std::span<const Endpoint> channels)
{
    design_ = design;
    models_ = nullptr;
    wired_.clear();
    linuxLevels_.clear();

    std::vector<Endpoint> all(channels.begin(), channels.end());
    for (const Endpoint at : design.endpoints()) {
        if (hasLines(design, at) && std::ranges::count(all, at) == 0)
            all.push_back(at);
    }
    const bool hasNoCable = std::ranges::any_of(channels, [&design](Endpoint at) {
        return design.channelAt(at).signal.kind == CableSignal::Kind::None;
    });
    for (const Endpoint at : all) {
        if (lineKeysOf(design, at).empty() && cableThatClocks(design, at) == nullptr)
            continue;
        Wired& wired = wired_.emplace_back();
        wired.at = at;
        wired.title = design.describe(at);
        wired.isPlugged = !hasNoCable;
    }
    return all;
}

void EmulatedLines::wire(const DesignModels& models)
{
    models_ = &models;
    for (const Endpoint at : design_.endpoints()) {
        if (hasLines(design_, at))
            models.of(at).pins()->onChange([this] { settle(); });
    }
    settle();
}

GpioLine& EmulatedLines::line(const std::string& name, LineDirection direction)
{
    const auto line = models_ != nullptr ? findCoreLine(design_, name, direction) : std::nullopt;
    if (line && direction == LineDirection::Input)
        line->driver->listen(registersOf(line->core), line->number);
    return lines_.try_emplace(name, *this, name).first->second;
}

void EmulatedLines::plug(Endpoint at, bool present)
{
    if (Wired* wired = find(at)) {
        wired->isPlugged = present;
        settle();
    }
}

StreamSink& EmulatedLines::gate(Endpoint at, StreamSink& input)
{
    Wired* wired = find(at);
    if (wired == nullptr)
        return input;
    wired->input = &input;
    return *wired;
}

DesignModels::Splice EmulatedLines::gating(DesignModels::Splice splice)
{
    return [this, first = std::move(splice)](const Connection& connection,
                                             StreamSink& to) -> StreamSink& {
        StreamSink& gated = gate(*connection.to, to);
        return first ? first(connection, gated) : gated;
    };
}

RegisterBus& EmulatedLines::guard(Endpoint at, RegisterBus& registers)
{
    Wired* wired = find(at);
    if (wired == nullptr)
        return registers;
    wired->registers = &registers;
    return *wired;
}

EmulatedLines::Wired* EmulatedLines::find(Endpoint at)
{
    const auto found = std::ranges::find(wired_, at, &Wired::at);
    return found != wired_.end() ? &*found : nullptr;
}

RegisterBus& EmulatedLines::registersOf(Endpoint gpio)
{
    return guard(gpio, models_->of(gpio).access(gpio.channel).value().registers);
}

bool EmulatedLines::drivesHigh(const std::string& name) const
{
    if (name.empty())
        return true;
    if (const auto line = findCoreLine(design_, name, LineDirection::Output))
        return models_->of(line->core).pins()->drivesHigh(line->number);
    const auto found = linuxLevels_.find(name);
    return found != linuxLevels_.end() && found->second;
}

void EmulatedLines::feed(const std::string& name, bool high)
{
    if (name.empty())
        return;
    if (const auto line = findCoreLine(design_, name, LineDirection::Input))
        models_->of(line->core).pins()->feed(line->number, high);
    else
        linuxLevels_[name] = high;
}

void EmulatedLines::settle()
{
    for (Wired& each : wired_) {
        const Channel& channel = design_.channelAt(each.at);
        each.inReset = !drivesHigh(ownResetOf(design_, each.at));
        each.isStarted = drivesHigh(channel.startGpio);
        each.hasSignal = each.isPlugged && drivesHigh(channel.hotPlugGpio);
        feed(channel.lockGpio, each.hasSignal);
    }
    for (Wired& each : wired_) {
        const Wired* cable = cableThatClocks(design_, each.at) != nullptr
                                 ? find(design_.fedBy(each.at).value())
                                 : nullptr;
        const bool held = each.inReset || (cable != nullptr && !cable->hasSignal);
        if (std::exchange(each.isHeld, held) != held)
            models_->of(each.at).holdInReset(held);
    }
}

} // namespace axv
