#include "fpga/backend/rtl/rtl_script.h"

#include <utility>

#include "fpga/base/error.h"
#include "fpga/script/register_list.h"

namespace axv {

RtlScript::RtlScript(RtlRun& run, ElementServices services, AwaitAnswer awaitAnswer)
    : run_(run), services_(std::move(services)), awaitAnswer_(std::move(awaitAnswer)),
      target_(run, services_,
              [this](uint32_t agent, std::span<const uint8_t> command, std::string subject) {
                  return ask(agent, command, std::move(subject));
              }),
      runner_(run.request().scripts, target_, gate_, [this](const RegisterRead& read) {
          if (!isCutOff_)
              services_.noteRead(read);
      })
{
    if (runner_.hasEndSteps())
        services_.announceEndSteps();
    for (const Step& step : run.request().scripts.own.steps)
        followsFrames_ = followsFrames_ || step.when != Step::When::SetUp;
}

RtlScript::~RtlScript()
{
    try {
        runner_.abandon();
    } catch (const std::exception&) {
        // There is nobody left to tell.
    }
}

void RtlScript::setSize(unsigned width, unsigned height)
{
    const auto check = [&](const std::vector<Action>& actions) {
        for (const Action& action : actions) {
            const bool isWidth = action.value.kind == Operand::Kind::Width;
            if (action.value.isSize() && (isWidth ? width : height) == 0)
                throw Error(ErrorKind::Settings, "{}: A generator's {} must come from caps.",
                            action.place, isWidth ? "width" : "height");
        }
    };
    check(run_.request().scripts.registers);
    for (const Step& step : run_.request().scripts.own.steps)
        check(step.actions);
    runner_.setSize(width, height);
}

Flow RtlScript::runBefore(uint64_t frame)
{
    if (isCutOff_ && services_.waiter.checkpoint() == Flow::Ok)
        throw Error(ErrorKind::Stream, "A flush came in the middle of a step of the script or of "
                                       "registers, so the design's state is unknown.");
    if (services_.hasNewRegisters())
        runner_.setRegisters(parseRegisterList(services_.takeRegisters()));
    return outcome(runner_.runBefore(frame));
}

Flow RtlScript::runEnd(std::optional<uint64_t> lastFrame)
{
    return outcome(isCutOff_ ? Flow::Interrupted : runner_.runEnd(lastFrame));
}

uint64_t RtlScript::ask(uint32_t agent, std::span<const uint8_t> command, std::string subject)
{
    if (isCutOff_)
        return 0;
    AgentCommands& commands = run_.commands();
    Flow flow =
        commands.ask(run_.simulator(), agent, command, std::move(subject), services_.waiter);
    if (flow == Flow::Ok)
        flow = awaitAnswer_();
    if (flow == Flow::End)
        throw Error(ErrorKind::Stream, "The design has called $finish, so the step cannot run.");
    isCutOff_ = flow != Flow::Ok;
    gate_.setShut(isCutOff_);
    return commands.answer();
}

} // namespace axv
