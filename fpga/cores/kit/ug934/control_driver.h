#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "fpga/cores/kit/core_access.h"
#include "fpga/cores/kit/ug934/registers.h"

namespace axv::ug934 {

/// The SYSDEBUG counters, which wrap.
struct Throughput {
    uint32_t frames = 0;
    uint32_t lines = 0;
    uint32_t pixels = 0;

    bool operator==(const Throughput&) const = default;
};

/// The part of a core's driver that works the standard registers.
class ControlDriver {
public:
    explicit ControlDriver(const CoreAccess& core) : core_(core) {}

    uint32_t version() const { return core_.registers.read(kVersion.offset); }

    /// Changes one field of CONTROL: kSwEnable, kBypass, kTestPattern or a core's own.
    void set(const RegisterField& field, bool value);
    /// While held, every register keeps its reset value.
    void holdInReset(bool held);
    void reset();
    /// Resets without tearing a frame. False if the frame did not end in time.
    [[nodiscard]] bool resetAtFrameEnd(Nanoseconds timeout);

    /// What `writes` writes takes effect together, at a frame boundary.
    template <typename Writes>
    void update(Writes&& writes)
    {
        set(kRegUpdate, false);
        writes();
        set(kRegUpdate, true);
    }

    /// Each reads a register and clears the bits of `mask` that it found set, which it returns.
    uint32_t takeStatus(uint32_t mask = ~0U) { return take(kStatus, mask); }
    uint32_t takeErrors() { return take(kError, ~0U); }
    /// Waits on the interrupt until STATUS has a bit of `mask`, and leaves it set.
    WaitResult awaitStatus(uint32_t mask, Nanoseconds timeout);

    Throughput throughput() const;

private:
    uint32_t take(const Register& reg, uint32_t mask);

    CoreAccess core_;
};

/// One core of a pipeline. A step that is empty is skipped.
struct ChainLink {
    std::function<void(bool held)> holdInReset;
    std::function<void()> start; // Configures and enables.
};

/// UG934's order, for a chain listed from its input to its output: all cores go into reset before
/// any comes out, and resets, releases and starts each run from the output towards the input, so
/// that no core sends to one that is not ready.
void bringUp(std::span<const ChainLink> chain);

} // namespace axv::ug934
