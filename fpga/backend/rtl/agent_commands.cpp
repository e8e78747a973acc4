#include "fpga/backend/rtl/agent_commands.h"

#include <utility>

namespace axv {

Flow AgentCommands::ask(Simulator& simulator, uint32_t agent, std::span<const uint8_t> body,
                        std::string subject, Waiter& waiter)
{
    {
        const std::lock_guard lock(mutex_);
        ++unanswered_;
        subject_ = std::move(subject);
    }
    return simulator.send(harness::Message::Command, body, waiter, agent);
}

void AgentCommands::hear(uint64_t answer)
{
    const std::lock_guard lock(mutex_);
    unanswered_ -= unanswered_ > 0 ? 1 : 0;
    answer_ = answer;
    heard_.raise();
}

bool AgentCommands::isAnswered() const
{
    const std::lock_guard lock(mutex_);
    return unanswered_ == 0;
}

Flow AgentCommands::awaitAnswer(Waiter& waiter)
{
    for (heard_.clear(); !isAnswered(); heard_.clear()) {
        if (const Flow flow = waiter.waitFor(heard_.fd(), POLLIN, {}); flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

uint64_t AgentCommands::answer() const
{
    const std::lock_guard lock(mutex_);
    return answer_;
}

std::string AgentCommands::subject() const
{
    const std::lock_guard lock(mutex_);
    return subject_;
}

} // namespace axv
