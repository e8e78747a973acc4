#pragma once

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "fpga/backend/chain/fabric.h"
#include "fpga/design/chain.h"

namespace axv {

/// Works the GPIO lines around a chain's cores: their resets and start pins, hot-plug and lock.
class ChainLines {
public:
    /// Lets the cores out of reset, and raises hot-plug.
    ChainLines(const Chain& chain, Fabric& fabric);
    ChainLines(const ChainLines&) = delete;
    ChainLines& operator=(const ChainLines&) = delete;

    /// As Fabric::claim(). A detector throws BusError, untouched, while its lock line is low.
    /// `restart` is called if another core's driver has reset this one through a common line.
    ClaimedCore claim(const Design& design, Endpoint at, std::function<void()> restart = {});

    /// Pulses each reset that several cores have in common, in place of their drivers.
    void beforeStart();
    void afterStart();
    void beforeStop() { phase_ = Phase::Stopped; }
    void afterStop() { setStartPins(false); }

private:
    enum class Phase : uint8_t { Stopped, Starting, Running };

    /// The registers of a core that has a clock only while a line is high.
    class LockedRegisters : public RegisterBus {
    public:
        LockedRegisters(RegisterBus& registers, GpioLine& lock, std::string core)
            : registers_(registers), lock_(lock), core_(std::move(core))
        {
        }

        uint32_t read(uint32_t offset) override { return reach(offset).read(offset); }
        void write(uint32_t offset, uint32_t value) override { reach(offset).write(offset, value); }

    private:
        RegisterBus& reach(uint32_t offset);

        RegisterBus& registers_;
        GpioLine& lock_;
        std::string core_;
    };

    /// A core whose reset resets others too.
    struct Sharer {
        std::string line;
        bool isPulsed; // Its driver has no other reset.
        CoreClock& clock;
        std::function<void()> restart;
    };

    GpioLine& output(const std::string& name) { return fabric_.line(name, LineDirection::Output); }
    void wake();
    void hold(const Sharer& asker, bool held);
    void setStartPins(bool high);

    Fabric& fabric_;
    std::vector<std::string> resets_;
    std::vector<std::string> hotPlugs_;
    std::vector<std::string> startPins_;
    std::deque<LockedRegisters> locked_;
    std::deque<Sharer> sharers_;
    Phase phase_ = Phase::Stopped;
};

} // namespace axv
