#pragma once

#include <array>
#include <optional>
#include <string>

#include "fpga/backend/frame_buffer_settings.h"
#include "fpga/backend/host.h"
#include "fpga/backend/raster/raster_settings.h"
#include "fpga/backend/simulation/rtl_settings.h"
#include "fpga/base/named.h"
#include "fpga/base/waiter.h"
#include "fpga/pattern/pattern_settings.h"
#include "fpga/stream/bus_format.h"
#include "fpga/stream/fault.h"

namespace axv {

enum class Backend : uint8_t { Auto, Hardware, Emulation, V4l2, Uio, Kms };

inline constexpr std::array<Named<Backend>, 6> kBackendNames{{
    {Backend::Auto, "auto", "Hardware if it is named or found, else emulation"},
    {Backend::Hardware, "hardware", "Any real back end, or fail"},
    {Backend::Emulation, "emulation", "Emulated cores"},
    {Backend::V4l2, "v4l2", "A V4L2 device"},
    {Backend::Uio, "uio", "The cores' registers, through UIO"},
    {Backend::Kms, "kms", "A DRM device"},
}};

enum class FaultPolicy : uint8_t { Warn, Drop, Error };

inline constexpr std::array<Named<FaultPolicy>, 3> kFaultPolicyNames{{
    {FaultPolicy::Warn, "warn", "Deliver the frame, flagged as corrupted"},
    {FaultPolicy::Drop, "drop", "Drop the frame"},
    {FaultPolicy::Error, "error", "Stop with an error"},
}};

/// The properties of the elements that have a back end. Each element exposes those that it uses.
struct Settings {
    Backend backend = Backend::Auto;
    std::string device;
    std::string board;
    std::string core;
    unsigned timeoutMs = 2000;
    unsigned threads = 1;

    BusSettings bus;
    std::string location;
    std::string link;
    std::string inject;
    std::string auxPackets;
    FaultPolicy onFault = FaultPolicy::Warn;

    std::string stream;
    std::string signals;
    RtlSettings rtl;

    RasterSettings raster;
    PatternSettings pattern;
    bool live = false;
    bool verticalFlip = false;
    FrameBufferSettings frameBuffer;

    /// Its stream comes from, or goes to, a file or a link.
    bool hasHostStream() const { return !location.empty() || !link.empty(); }

    Timeout timeout() const
    {
        return timeoutMs == 0 ? Timeout() : std::chrono::milliseconds(timeoutMs);
    }
};

} // namespace axv
