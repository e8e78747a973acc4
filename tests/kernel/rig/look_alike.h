#pragma once

#include <optional>
#include <string>

#include "fpga/backend/emulation/bars_cable.h"
#include "fpga/backend/emulation/emulated_lines.h"
#include "tests/kernel/rig/cable.h"
#include "tests/kernel/rig/control.h"

namespace axv::rig {

/// The models of a hand-off, each at its own address, with its GPIO lines wired as it says.
class LookAlike {
public:
    LookAlike(const std::string& path, const DesignModels::Bench& bench);

    /// Empty unless it has a core at `address`.
    std::optional<uint32_t> read(uint32_t address);
    void write(uint32_t address, uint32_t value);

    /// Whether a channel on that input of its interrupt controller is interrupting.
    bool interrupts(unsigned input) const;
    void plug(Source source);
    /// Accesses that would have hung a board, or were made without the lock line's leave.
    uint32_t recklessAccesses() const { return reckless_; }

private:
    std::optional<Endpoint> coreAt(uint32_t address) const;
    uint32_t access(Endpoint at, uint32_t address, std::optional<uint32_t> written);

    Design design_;
    EmulatedLines lines_;
    DesignModels models_;
    std::optional<Endpoint> input_; // Where clocked video comes in.
    Cable fromBars_;
    Cable fromDisplay_;
    std::optional<BarsCable> bars_;
    bool sawLock_ = false;
    uint32_t reckless_ = 0;
};

} // namespace axv::rig
