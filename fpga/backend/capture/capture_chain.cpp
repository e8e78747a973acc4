#include "fpga/backend/capture/capture_chain.h"

#include <vector>

#include "fpga/backend/capture/plain_timing.h"

namespace axv {

CaptureChain::CaptureChain(CaptureCores& cores, const CaptureRoute& route,
                           const VideoFormat& format, const Options& options)
    : field_(format), pattern_(options.pattern),
      vdma_(cores.vdma(), route.vdma.config, cores.memory(), options.vdma)
{
    field_.height = format.fieldHeight();
    field_.scan = Scan::Progressive;

    std::vector<ug934::ChainLink> chain;
    if (route.tpgTiming) {
        const unsigned pixelsPerClock = route.tpg->bus.pixelsPerClock;
        const VideoTiming timing = plainTiming(field_, pixelsPerClock, 1);
        tpgTiming_.emplace(cores.tpgTiming(), pixelsPerClock);
        chain.push_back({[this](bool held) { tpgTiming_->control().holdInReset(held); },
                         [this, timing] { tpgTiming_->startGenerator(timing); }});
    }
    if (route.tpg) {
        tpg_.emplace(cores.tpg(), route.tpg->config, cores.tpgResetLine());
        tpg_->check(field_, pattern_);
        chain.push_back({[this](bool held) { tpg_->holdInReset(held); },
                         [this] { tpg_->start(field_, pattern_); }});
    }
    chain.push_back({{}, [this] { vdma_.start(); }});
    ug934::bringUp(chain);
}

CaptureChain::~CaptureChain()
{
    try {
        // The VDMA first: it halts only while its stream has a clock.
        vdma_.stop();
        if (tpg_)
            tpg_->stop();
        if (tpgTiming_)
            tpgTiming_->stopGenerator();
    } catch (const std::exception&) {
        // The buffers are safe, and there is nobody left to tell.
    }
}

void CaptureChain::setPattern(const PatternSettings& pattern)
{
    if (!tpg_ || pattern == pattern_)
        return;
    tpg_->configure(field_, pattern);
    pattern_ = pattern;
}

Wait CaptureChain::next(CapturedFrame& frame, Nanoseconds timeout)
{
    const Wait wait = vdma_.next(frame, timeout);
    if (wait != Wait::Done || !tpg_)
        return wait;
    // A TPG passes an early end on to the VDMA, which knows the size too, but hides a late one.
    for (Fault& fault : tpg_->takeFaults()) {
        if (fault.kind == FaultKind::EolLate || fault.kind == FaultKind::SofLate)
            frame.faults.push_back(std::move(fault));
    }
    return wait;
}

} // namespace axv
