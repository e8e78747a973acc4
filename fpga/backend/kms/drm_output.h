#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/backend/kms/drm_device.h"
#include "fpga/backend/kms/drm_formats.h"

namespace axv::kms {

/// "HDMI-A-1", as the kernel calls it.
std::string nameOf(const drmModeConnector& connector);

struct DrmPlane {
    DrmObject object;
    std::vector<uint32_t> fourccs;
};

/// One of DrmOutput::planes, and the format in which it shows some video.
struct PlaneChoice {
    size_t plane = 0;
    ScanFormat format;
};

/// The way from a framebuffer to one connector.
struct DrmOutput {
    std::string name;
    bool disconnected = false;
    uint32_t connectorType = 0;
    /// Those that the monitor asks for.
    std::vector<drmModeModeInfo> listedModes;

    DrmObject connector;
    DrmObject crtc;
    /// Those that may show the video. The first is the primary one.
    std::vector<DrmPlane> planes;
    /// The planes beyond those and the other connectors that are on that CRTC now.
    std::vector<DrmObject> otherPlanes;
    std::vector<DrmObject> otherConnectors;

    /// The first plane that shows `pixels` as they are, else the first that can after a repacking.
    std::optional<PlaneChoice> planeFor(const PixelFormat& pixels) const;
};

/// `connector` is a name, an object's number, or empty for the first that is connected.
DrmOutput findOutput(const DrmDevice& device, std::string_view connector);

} // namespace axv::kms
