#include "fpga/backend/chain/running_chain.h"

#include <algorithm>

#include "fpga/base/join.h"
#include "fpga/cores/kit/ug934/control_driver.h"

namespace axv {

RunningChain::RunningChain(const Chain& chain, Fabric& fabric, const StageVideo& video,
                           const std::optional<PatternSettings>& pattern, Reporter& reporter)
    : lines_(chain, fabric), captures_(chain.captures())
{
    const Design& design = chain.design;
    std::vector<Endpoint> channels = chain.withHelpers();
    if (captures_)
        std::ranges::reverse(channels);
    for (const Endpoint at : channels) {
        if (!design.specAt(at).hasRegisters)
            continue;
        const Wiring wiring = design.wiringOf(at.core);
        const bool paints = pattern && at == chain.painter();
        StageVideo own = videoAt(chain, at, video);
        own.pattern =
            paints ? *pattern
                   : PatternSettings{.pattern = wiring[at.channel].isFed ? Pattern::Passthrough
                                                                         : Pattern::ColorBars};
        const auto restart = [this, index = stages_.size()] {
            stages_[index]->start();
            stages_[index]->launch(false);
            wasReset_ = true;
        };
        stages_.push_back(design.instanceAt(at).core->makeDriver(
            {lines_.claim(design, at, restart), at.channel, wiring, fabric.memory(), reporter},
            own));
        if (paints)
            painter_ = stages_.back().get();
    }
}

RunningChain::~RunningChain()
{
    try {
        lines_.beforeStop();
        // The DMA first: it halts only while its stream moves.
        for (size_t i = 0; started_ && i < stages_.size(); ++i)
            stages_[i]->stop();
        if (started_)
            lines_.afterStop();
    } catch (const std::exception&) {
        // The buffers are safe, and there is nobody left to tell.
    }
}

void RunningChain::setUp()
{
    lines_.beforeStart();
    std::vector<ug934::ChainLink> links;
    links.reserve(stages_.size());
    for (const auto& stage : stages_)
        links.push_back(
            {[&stage](bool held) { stage->holdInReset(held); }, [&stage] { stage->start(); }});
    if (captures_)
        std::ranges::reverse(links);
    for (const auto& stage : stages_)
        stage->startClock();
    started_ = true;
    ug934::bringUp(links);
}

void RunningChain::launch(bool once)
{
    for (const auto& stage : stages_)
        stage->launch(once);
    lines_.afterStart();
}

std::string RunningChain::whyStuck() const
{
    std::vector<std::string> causes;
    for (const auto& stage : stages_) {
        if (std::string why = stage->whyStuck(); !why.empty())
            causes.push_back(std::move(why));
    }
    return join(causes, " ");
}

WaitResult RunningChain::next(CapturedFrame& frame, Nanoseconds timeout)
{
    const WaitResult wait = writer().next(frame, timeout);
    if (wait == WaitResult::Done) {
        for (const auto& stage : stages_)
            stage->takeFaults(frame.faults);
    }
    return wait;
}

} // namespace axv
