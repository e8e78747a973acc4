#pragma once

#include <string>
#include <vector>

#include "fpga/backend/kms/drm_device.h"

namespace axv::kms {

/// "HDMI-A-1", as the kernel calls it.
std::string nameOf(const drmModeConnector& connector);

/// The way from a framebuffer to one connector.
struct DrmOutput {
    std::string name;
    bool disconnected = false;
    /// The names of the modes that the monitor asks for.
    std::vector<std::string> listedModes;

    DrmObject connector;
    DrmObject crtc;
    DrmObject plane;
    std::vector<uint32_t> fourccs;
    /// The other planes and connectors that are on that CRTC now.
    std::vector<DrmObject> otherPlanes;
    std::vector<DrmObject> otherConnectors;
};

/// `connector` is a name, an object's number, or empty for the first that is connected.
DrmOutput findOutput(const DrmDevice& device, std::string_view connector);

} // namespace axv::kms
