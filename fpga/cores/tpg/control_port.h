#pragma once

#include <functional>
#include <memory>

#include "fpga/cores/kit/core_access.h"
#include "fpga/cores/kit/register_file.h"
#include "fpga/cores/tpg/config.h"
#include "fpga/stream/framer.h"

namespace axv::tpg {

/// The model's AXI4-Lite port: how either map starts, stops and reports frames.
class ControlPort : public RegisterBus {
public:
    /// `onReset` clears the model's own state, after any reset.
    static std::unique_ptr<ControlPort> create(const TpgConfig& config,
                                               std::function<void()> onReset);

    virtual void reset() = 0;
    /// Whether the core may send and receive.
    virtual bool running() const = 0;
    virtual bool interrupting() const = 0;

    /// Between frames: the registers that a frame would use if it started now.
    virtual const RegisterFile& latch() = 0;
    virtual void startFrame() = 0;
    /// May reset the core, so call it last.
    virtual void endFrame(bool complete) = 0;
    virtual void flagErrors(const Framer::Placement& placement) = 0;
};

} // namespace axv::tpg
