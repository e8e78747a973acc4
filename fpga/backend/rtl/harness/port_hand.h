#pragma once

#include "bus_protocol.h"
#include "video_output.h"

namespace axv::harness {

/// Sets and reads single ports for a script, and lets its time pass.
class PortHand final : public Agent {
public:
    using Agent::Agent;

    void command(Bytes body) override
    {
        const auto access = valueAt<PortAccess>(body.begin);
        Clocks& clocks = rig().clocks;
        switch (access.kind) {
        case PortAccess::Kind::Set:
            Bus(access.pin).setValue(access.value);
            for (uint32_t each = 0; each < clocks.count(); ++each)
                clocks.cycle(each);
            break;
        case PortAccess::Kind::Get:
            break;
        case PortAccess::Kind::Wait:
            for (uint64_t i = 0; i < access.value; ++i)
                clocks.cycle();
            break;
        }
        answer(Bus(access.pin).value());
    }
};

} // namespace axv::harness
