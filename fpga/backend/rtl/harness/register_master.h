#pragma once

#include "agent.h"

namespace axv::harness {

/// Writes registers through an AXI4-Lite slave.
class RegisterMaster final : public Agent {
public:
    RegisterMaster(const Seat& seat, const RegisterPins& pins) : Agent(seat), pins_(pins) {}

    void command(Bytes body) override { write(valueAt<RegisterWrite>(body.begin)); }

private:
    static constexpr uint64_t kWriteCycles = 100000;

    void write(const RegisterWrite& write)
    {
        const RegisterPins& pins = pins_;
        Bit awvalid(pins.awvalid);
        Bit wvalid(pins.wvalid);
        Bit bready(pins.bready);
        const Bit awready(pins.awready, true);
        const Bit wready(pins.wready, true);
        const Bit bvalid(pins.bvalid, true);
        Bus(pins.awaddr).setValue(write.address);
        Bus(pins.wdata).setValue(write.value);
        Bus(pins.wstrb).setValue(write.strobe);
        awvalid.set(true);
        wvalid.set(true);
        bready.set(true);

        bool answered = false;
        for (uint64_t waited = 0; awvalid.get() || wvalid.get() || !answered; ++waited) {
            if (waited == kWriteCycles)
                endSimulation(Ending::WriteUnanswered);
            rig().clocks.approach(clock());
            const bool addressTaken = awready.get();
            const bool dataTaken = wready.get();
            answered = answered || bvalid.get();
            if (bvalid.get() && Bus(pins.bresp).value() >= 2)
                endSimulation(Ending::WriteRefused);
            rig().clocks.rise();
            awvalid.set(awvalid.get() && !addressTaken);
            wvalid.set(wvalid.get() && !dataTaken);
        }
        bready.set(false);
        rig().status.writes.set(rig().status.writes.get() + 1);
    }

    RegisterPins pins_;
};

} // namespace axv::harness
