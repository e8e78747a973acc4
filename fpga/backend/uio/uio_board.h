#pragma once

#include <deque>
#include <optional>

#include "fpga/backend/settings.h"
#include "fpga/backend/uio/dma_region.h"
#include "fpga/backend/uio/reset_gpio.h"
#include "fpga/backend/uio/uio_access.h"

namespace axv {

/// A core or channel that this element alone drives.
class UioCore {
public:
    /// Throws if it is forbidden or busy. `polls` even if the device has an interrupt.
    UioCore(const UioNode& node, CorePart part, const std::string& what, bool polls,
            Waiter& waiter);

    CoreAccess access() { return {registers_, interrupt_, clock_}; }
    UioRegisters& registers() { return registers_; }

private:
    CoreClaim claim_;
    UioRegisters registers_;
    UioInterrupt interrupt_;
    RealClock clock_;
};

/// One element's hold on a board. It must outlive the drivers that it has given cores to.
class UioBoard {
public:
    UioBoard(Board board, Host host);
    UioBoard(const UioBoard&) = delete;
    UioBoard& operator=(const UioBoard&) = delete;

    // Each throws if the device is missing, forbidden, busy or another kind of core.

    /// The channel is halted, whatever it was doing.
    UioCore& claimChannel(const BoardVdma& vdma, VdmaDirection direction);
    /// `reset` gets the core's reset-gpio, if it has one.
    UioCore& claimTpg(const BoardTpg& tpg, std::optional<ResetGpio>& reset);
    UioCore& claimVtc(const BoardCore& vtc);
    DmaRegion& memory();

private:
    /// A write channel of the board, which may have been left running into its memory.
    struct Writer {
        const BoardVdma* vdma;
        std::unique_ptr<UioRegisters> registers;
    };

    void findWriters();
    void haltAbandonedWriters();
    void halt(UioCore& channel, const BoardVdma& vdma, VdmaDirection direction);

    Board board_;
    Host host_;
    std::vector<UioNode> nodes_;
    std::deque<UioCore> cores_;
    std::vector<Writer> writers_;
    std::optional<DmaRegion> memory_;
};

/// "The write channel of vdma.capture".
std::string nameOfChannel(const BoardVdma& vdma, VdmaDirection direction);
CorePart partOf(VdmaDirection direction);
/// A UIO device has one interrupt. If both channels name it, nothing says whose that is.
bool channelsShareDevice(const BoardVdma& vdma);

} // namespace axv
