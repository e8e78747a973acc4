#pragma once

#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/dma_channel.h"
#include "fpga/cores/kit/frame_buffer/config.h"
#include "fpga/cores/kit/frame_buffer/registers.h"
#include "fpga/cores/kit/hls/control_driver.h"

namespace axv::frame_buffer {

bool isIdle(RegisterBus& registers);

/// The part of a driver that programs and stops the core.
class Driver {
public:
    /// Touches no register.
    Driver(const ClaimedCore& core, const Variant& variant, Config config);

    const CoreAccess& access() const { return core_.access; }
    const Config& config() const { return config_; }
    hls::ControlDriver& control() { return control_; }
    bool canReset() const { return static_cast<bool>(core_.reset); }

    /// Throws if the core cannot move this.
    void check(const StoredPicture& picture) const;
    /// Makes an idle core ready for its first run. Throws if it has been flushed for good.
    void prepare();
    void writePicture(const StoredPicture& picture);
    void writeAddresses(const DmaBuffer& buffer, const StoredPicture& picture);
    /// Stops the core wherever it is. Throws if it may still use its buffer.
    void halt();

private:
    uint32_t codeOf(const Layout& layout) const;
    bool awaits(const RegisterField& flag, Nanoseconds timeout) const;

    ClaimedCore core_;
    const Variant& variant_;
    Config config_;
    hls::ControlDriver control_;
};

} // namespace axv::frame_buffer
