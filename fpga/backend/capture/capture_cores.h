#pragma once

#include <optional>
#include <string_view>

#include "fpga/backend/board/route.h"
#include "fpga/cores/core_access.h"
#include "fpga/cores/dma_memory.h"
#include "fpga/cores/tpg/driver.h"
#include "fpga/stream/stream.h"

namespace axv {

/// What an emulation knows of the video at a route's input. No register tells these things.
class EmulatedInput {
public:
    enum class Kind : uint8_t {
        Generated, // A TPG makes it.
        Signal,    // Clocked video that follows the caps.
        Mode,      // Clocked video of a fixed mode, or none at all.
        File,
        Link,
    };

    virtual ~EmulatedInput() = default;

    virtual Kind kind() const = 0;
    /// What the input says of itself. For a file or link it waits for the description.
    virtual Wait describe(VideoHints& hints) = 0;
    /// The input has changed since describe(), and gives no more frames until that is called again.
    virtual bool hasChanged() const = 0;
    /// Comes before the drivers start. A generator's first frame is to be number `firstFrame`.
    virtual void prepare(const CaptureRoute& route, const VideoFormat& format,
                         uint64_t firstFrame) = 0;
    /// The sender's timestamps for a frame, counted by SOF since prepare().
    virtual FrameStart startOf(uint64_t frame) = 0;
    /// What Video In has to say of the frame that was just captured.
    virtual std::optional<Fault> takeOverflow() = 0;
    /// A better account of why no frames come than the VDMA's driver can give.
    virtual std::optional<Fault> explainSilence() const = 0;
    /// See FrameSource::finish().
    virtual void finish() = 0;
};

/// The cores of a CaptureRoute, real or emulated. Ask only for those that the route has.
class CaptureCores {
public:
    virtual ~CaptureCores() = default;

    virtual std::string_view backend() const = 0;
    virtual DmaMemory& memory() = 0;
    virtual CoreAccess vdma() = 0;
    virtual CoreAccess tpg() = 0;
    virtual TpgDriver::ResetLine tpgResetLine() { return {}; }
    virtual CoreAccess tpgTiming() = 0;
    virtual CoreAccess detector() = 0;

    /// Null on hardware.
    virtual EmulatedInput* emulatedInput() { return nullptr; }
};

} // namespace axv
