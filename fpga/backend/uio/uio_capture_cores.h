#pragma once

#include "fpga/backend/capture/capture_cores.h"
#include "fpga/backend/uio/uio_board.h"

namespace axv {

/// The real cores of a CaptureRoute.
class UioCaptureCores : public CaptureCores {
public:
    UioCaptureCores(const Board& board, const CaptureRoute& route, const Host& host)
        : board_(board, host), vdma_(board_.claimChannel(route.vdma, VdmaDirection::Write)),
          tpg_(route.tpg ? &board_.claimTpg(*route.tpg, tpgReset_) : nullptr),
          tpgTiming_(route.tpgTiming ? &board_.claimVtc(*route.tpgTiming) : nullptr),
          detector_(route.detector ? &board_.claimVtc(*route.detector) : nullptr),
          memory_(board_.memory())
    {
    }

    std::string_view backend() const override { return "uio"; }
    DmaMemory& memory() override { return memory_; }
    CoreAccess vdma() override { return vdma_.access(); }
    CoreAccess tpg() override { return tpg_->access(); }
    TpgDriver::ResetLine tpgResetLine() override
    {
        if (!tpgReset_)
            return {};
        return [this](bool held) { tpgReset_->hold(held); };
    }
    CoreAccess tpgTiming() override { return tpgTiming_->access(); }
    CoreAccess detector() override { return detector_->access(); }

private:
    UioBoard board_;
    std::optional<ResetGpio> tpgReset_;
    UioCore& vdma_;
    UioCore* tpg_;
    UioCore* tpgTiming_;
    UioCore* detector_;
    DmaMemory& memory_;
};

} // namespace axv
