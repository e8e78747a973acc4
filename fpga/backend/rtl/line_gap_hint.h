#pragma once

#include <utility>

#include "fpga/backend/rtl/rtl_run.h"
#include "fpga/frames/fault_gate.h"

namespace axv {

/// A core that needs blanking loses lines or pixels without it, which looks like a wrong TUSER or
/// TLAST. The first such fault says so.
class LineGapHint : public FaultGate {
public:
    /// `inputIsSound` unless faults are injected into it.
    LineGapHint(Reporter& reporter, const RtlRun& run, bool inputIsSound)
        : FaultGate(reporter), run_(run), isDue_(inputIsSound && run.request().lineGap == 0)
    {
    }

    void fault(const Fault& fault) override
    {
        const Binding& binding = run_.binding();
        const bool isShort = fault.kind == FaultKind::SofEarly || fault.kind == FaultKind::EolEarly;
        if (!isShort ||
            binding.agents[binding.input.agent].kind != harness::AgentKind::StreamInput ||
            !std::exchange(isDue_, false))
            return FaultGate::fault(fault);
        Fault hinted = fault;
        hinted.message += " The input's lines follow each other at once: if the design needs idle "
                          "cycles between them, set line-gap.";
        FaultGate::fault(hinted);
    }

private:
    const RtlRun& run_;
    bool isDue_;
};

} // namespace axv
