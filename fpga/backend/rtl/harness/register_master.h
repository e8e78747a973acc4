#pragma once

#include "bus_protocol.h"
#include "video_output.h"

namespace axv::harness {

/// Writes and reads registers through an AXI4-Lite or Avalon-MM slave.
class RegisterMaster final : public Agent {
public:
    RegisterMaster(const Seat& seat, const SlavePins& pins) : Agent(seat), pins_(pins)
    {
        const LitePins& lite = pins.lite;
        const AvalonPins& avalon = pins.avalon;
        for (const Pin pin : {lite.awvalid, lite.wvalid, lite.bready, lite.arvalid, lite.rready,
                              avalon.chipselect, avalon.write, avalon.read})
            Bit(pin).set(false);
    }

    void command(Bytes body) override
    {
        const auto access = valueAt<RegisterAccess>(body.begin);
        cycles_ = 0;
        answer(pins_.isAvalon != 0  ? accessAvalon(access)
               : access.isRead != 0 ? readLite(access)
                                    : writeLite(access));
    }

private:
    static constexpr uint64_t kMostCycles = 100000;
    static constexpr uint64_t kSlaveError = 2;

    void approach()
    {
        if (cycles_++ == kMostCycles)
            endSimulation(Ending::AccessUnanswered);
        rig().clocks.approach(clock());
    }

    uint64_t writeLite(const RegisterAccess& write)
    {
        const LitePins& pins = pins_.lite;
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

        for (bool answered = false; awvalid.get() || wvalid.get() || !answered;) {
            approach();
            const bool addressTaken = awready.get();
            const bool dataTaken = wready.get();
            answered = answered || bvalid.get();
            if (bvalid.get() && Bus(pins.bresp).value() >= kSlaveError)
                endSimulation(Ending::AccessRefused);
            rig().clocks.rise();
            awvalid.set(awvalid.get() && !addressTaken);
            wvalid.set(wvalid.get() && !dataTaken);
        }
        bready.set(false);
        return 0;
    }

    uint64_t readLite(const RegisterAccess& read)
    {
        const LitePins& pins = pins_.lite;
        Bit arvalid(pins.arvalid);
        Bit rready(pins.rready);
        const Bit arready(pins.arready, true);
        const Bit rvalid(pins.rvalid);
        Bus(pins.araddr).setValue(read.address);
        arvalid.set(true);
        rready.set(true);

        uint64_t value = 0;
        for (bool answered = false; arvalid.get() || !answered;) {
            approach();
            const bool addressTaken = arready.get();
            if (rvalid.get() && !answered) {
                answered = true;
                value = Bus(pins.rdata).value();
                if (Bus(pins.rresp).value() >= kSlaveError)
                    endSimulation(Ending::AccessRefused);
            }
            rig().clocks.rise();
            arvalid.set(arvalid.get() && !addressTaken);
        }
        rready.set(false);
        return value;
    }

    uint64_t accessAvalon(const RegisterAccess& access)
    {
        const AvalonPins& pins = pins_.avalon;
        const bool isRead = access.isRead != 0;
        Bit select(pins.chipselect);
        Bit strobe(isRead ? pins.read : pins.write);
        const Bit waits(pins.waitrequest);
        const Bit valid(pins.readdatavalid);
        Bus(pins.address).setValue(access.address);
        Bus(pins.writedata).setValue(access.value);
        Bus(pins.byteenable)
            .setValue(pins.byteenable.inverted != 0 ? ~access.strobe : access.strobe);
        select.set(true);
        strobe.set(true);
        // No port tells a fixed timing, so it is Platform Designer's default: one wait state.
        if (isRead && !waits.exists() && !valid.exists())
            rig().clocks.cycle(clock());

        uint64_t value = 0;
        for (bool answered = !isRead; strobe.get() || !answered;) {
            approach();
            const bool isTaken = strobe.get() && !waits.get();
            if (!answered && (valid.exists() ? valid.get() : isTaken)) {
                answered = true;
                value = Bus(pins.readdata).value();
            }
            rig().clocks.rise();
            strobe.set(strobe.get() && !isTaken);
            select.set(strobe.get());
        }
        // Some slaves tell one access from the next by the strobe's edge.
        rig().clocks.cycle(clock());
        return value;
    }

    SlavePins pins_;
    uint64_t cycles_ = 0; // Of this access.
};

} // namespace axv::harness
