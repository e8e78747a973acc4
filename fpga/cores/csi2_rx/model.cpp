#include "fpga/cores/csi2_rx/model.h"

#include <utility>

namespace axv::csi2_rx {

namespace {

constexpr unsigned kUsualLanes = 2;

} // namespace

ReceiverModel::ReceiverModel(Config config, const ModelContext& context)
    : config_(std::move(config)), bus_(context.wiring[0].output), type_(*dataTypeOf(bus_)),
      scheduler_(context.scheduler), interrupt_(scheduler_, [this] { return interrupting(0); })
{
    const unsigned lastLane = (config_.lanes != 0 ? config_.lanes : kUsualLanes) - 1;
    registers_.set(kPcr, kActiveLanes.of(lastLane) | kMostLanes.of(lastLane));
}

std::optional<CoreAccess> ReceiverModel::access(unsigned /*channel*/)
{
    if (!config_.hasRegisters)
        return std::nullopt;
    return CoreAccess{*this, interrupt_, scheduler_};
}

bool ReceiverModel::interrupting(unsigned /*channel*/) const
{
    return registers_.get(kGier) != 0 && (registers_.get(kIsr) & registers_.get(kIer)) != 0;
}

void ReceiverModel::holdInReset(bool held)
{
    heldInReset_ = held;
    if (held)
        restart();
}

void ReceiverModel::write(uint32_t offset, uint32_t value)
{
    registers_.write(offset, value);
    if (offset == kCcr.offset && kSoftReset.isSetIn(value))
        restart();
    if (offset != kPcr.offset)
        return;
    registers_.set(kPcr, kActiveLanes, kActiveLanes.in(value));
    if (kActiveLanes.in(value) > registers_.get(kPcr, kMostLanes))
        raise(kLanes.mask());
}

void ReceiverModel::restart()
{
    for (const Register& reg : {kCsr, kIsr, kInfo1, kInfo2})
        registers_.set(reg, 0);
    frames_ = 0;
    dropFrame();
}

bool ReceiverModel::isEnabled() const
{
    return !heldInReset_ && registers_.get(kCcr) == kEnable.mask();
}

void ReceiverModel::onLine(unsigned line, size_t beats)
{
    const auto bytes = static_cast<uint32_t>(beats * bus_.pixelsPerClock * type_.pixelBits() / 8);
    registers_.set(kCsr, kPackets, registers_.get(kCsr, kPackets) + 1);
    registers_.set(kInfo1, kLines.of(line + 1) | kBytes.of(bytes));
    registers_.set(kInfo2, type_.code);
}

void ReceiverModel::onFrameEnd()
{
    raise(kFrameReceived.mask());
    for (const PlantedError& error : config_.errors)
        raise(error.frame == frames_ ? error.mask : 0);
    ++frames_;
}

void ReceiverModel::onOverflow(unsigned /*line*/)
{
    raise(kBufferFull.mask());
}

} // namespace axv::csi2_rx
