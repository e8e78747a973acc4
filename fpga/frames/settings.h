#pragma once

#include <array>
#include <optional>
#include <string>

#include "fpga/base/named.h"
#include "fpga/base/waiter.h"
#include "fpga/frames/element_services.h"
#include "fpga/frames/frame_buffer_settings.h"
#include "fpga/frames/raster_settings.h"
#include "fpga/frames/rtl_settings.h"
#include "fpga/pattern/pattern_settings.h"
#include "fpga/stream/bus_format.h"
#include "fpga/stream/fault.h"

namespace axv {

enum class BackendRequest : uint8_t { Auto, Hardware, Emulation, V4l2, Uio, Kms };

inline constexpr std::array<Named<BackendRequest>, 6> kBackendRequestNames{{
    {BackendRequest::Auto, "auto", "Hardware if it is named or found, else emulation"},
    {BackendRequest::Hardware, "hardware", "Any real back end, or fail"},
    {BackendRequest::Emulation, "emulation", "Emulated cores"},
    {BackendRequest::V4l2, "v4l2", "A V4L2 device"},
    {BackendRequest::Uio, "uio", "The cores' registers, through UIO"},
    {BackendRequest::Kms, "kms", "A DRM device"},
}};

enum class FaultPolicy : uint8_t { Warn, Drop, Error };

inline constexpr std::array<Named<FaultPolicy>, 3> kFaultPolicyNames{{
    {FaultPolicy::Warn, "warn", "Deliver the frame, flagged as corrupted"},
    {FaultPolicy::Drop, "drop", "Drop the frame"},
    {FaultPolicy::Error, "error", "Stop with an error"},
}};

/// The properties of the elements that have a back end. Each element exposes those that it uses.
struct Settings {
    BackendRequest backend = BackendRequest::Auto;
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
    unsigned radix = 0;
    RtlSettings rtl;
    std::string registers;
    std::string script;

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
