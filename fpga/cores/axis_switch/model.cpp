#include "fpga/cores/axis_switch/model.h"

namespace axv::axis_switch {

SwitchModel::SwitchModel(Scheduler& scheduler)
    : scheduler_(scheduler), noInterrupt_(scheduler, [] { return false; })
{
    applyRoutes();
}

std::optional<CoreAccess> SwitchModel::access(unsigned channel)
{
    if (channel < kPorts)
        return std::nullopt;
    return CoreAccess{*this, noInterrupt_, scheduler_};
}

void SwitchModel::connect(unsigned channel, StreamSink& output)
{
    if (channel >= kPorts)
        relays_[channel].connect(output);
}

void SwitchModel::write(uint32_t offset, uint32_t value)
{
    if (offset != kControl.offset)
        registers_.write(offset, value);
    else if (kCommit.isSetIn(value))
        applyRoutes();
}

void SwitchModel::applyRoutes()
{
    for (unsigned input = 0; input < kPorts; ++input)
        relays_[input].connect(unrouted_);
    // Of two outputs that name one input, the lower has it.
    for (unsigned output = kPorts; output-- > 0;) {
        if (!registers_.isSet(muxOf(output), kDisabled))
            relays_[registers_.get(muxOf(output), kInput)].connect(relays_[kPorts + output]);
    }
}

} // namespace axv::axis_switch
