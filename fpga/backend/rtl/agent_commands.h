#pragma once

#include <mutex>
#include <string>

#include "fpga/backend/rtl/simulator.h"

namespace axv {

/// Commands for the harness's agents, and their answers. One thread may ask while another hears.
class AgentCommands {
public:
    /// `subject` is for a message, as in "AXI4-Lite write to 0x10".
    Flow ask(Simulator& simulator, uint32_t agent, std::span<const uint8_t> body,
             std::string subject, Waiter& waiter);
    void hear(uint64_t answer);

    bool isAnswered() const;
    /// For an asker that another thread hears for. That one judges whether the simulator hangs.
    Flow awaitAnswer(Waiter& waiter);

    /// Of the latest command.
    uint64_t answer() const;
    std::string subject() const;

private:
    mutable std::mutex mutex_;
    EventFd heard_;
    uint64_t unanswered_ = 0;
    uint64_t answer_ = 0;
    std::string subject_;
};

} // namespace axv
