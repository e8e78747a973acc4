#include "fpga/backend/chain/chain_script.h"

#include <utility>

#include "fpga/script/register_list.h"

namespace axv {

namespace {

/// An emulation must not use up the one run that a board has of its file's steps.
Scripts onFabric(Scripts scripts, const Fabric& fabric)
{
    scripts.shared.identity += fabric.backend();
    return scripts;
}

} // namespace

ChainScript::ChainScript(const Scripts& scripts, const Chain& chain, Fabric& fabric,
                         ElementServices services)
    : services_(std::move(services)), target_(chain, fabric, services_),
      runner_(onFabric(scripts, fabric), target_, services_.reporter, services_.noteRead)
{
    if (runner_.hasEndSteps())
        services_.announceEndSteps();
    takeNewRegisters();
    runsFreely_ = isEmpty();
}

ChainScript::~ChainScript()
{
    try {
        runner_.abandon();
    } catch (const std::exception&) {
        // There is nobody left to tell.
    }
}

void ChainScript::takeNewRegisters()
{
    if (services_.hasNewRegisters())
        runner_.setRegisters(parseRegisterList(services_.takeRegisters()));
}

void ChainScript::start(RunningChain& chain, const VideoFormat& video)
{
    runner_.setSize(video.width, video.fieldHeight());
    runner_.restart();
    chain.setUp();
    runsFreely_ = isEmpty();
    if (runsFreely_)
        chain.launch(false);
}

Flow ChainScript::prepare(RunningChain& chain, uint64_t frame, bool isBetweenFrames)
{
    takeNewRegisters();
    if (chain.takeReset())
        runner_.restart();
    if (const Flow flow = runner_.runBefore(frame); flow != Flow::Ok)
        return flow;
    // A core that restarted by itself would take its next arguments before a step could set them.
    if (!runsFreely_) {
        runsFreely_ = !isBetweenFrames || !runner_.awaitsFrames();
        chain.launch(!runsFreely_);
    }
    return Flow::Ok;
}

} // namespace axv
