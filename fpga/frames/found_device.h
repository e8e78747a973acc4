#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "fpga/frames/backend.h"

namespace axv {

/// What an element wants of a device.
enum class DeviceUse : uint8_t { Pattern, Capture, Output, Display, Filter };

/// The element that has each use.
inline constexpr std::array<Named<DeviceUse>, 5> kDeviceUsers{{
    {DeviceUse::Pattern, "tpgsrc"},
    {DeviceUse::Capture, "axistreamsrc"},
    {DeviceUse::Output, "vdmasink"},
    {DeviceUse::Display, "fullrastersink"},
    {DeviceUse::Filter, "axistreamfilter"},
}};

/// A device node that was looked at, whether or not it is of any use.
struct FoundDevice {
    std::string path;
    std::string name;
    std::string driver;
    Backend backend = Backend::V4l2;
    std::vector<DeviceUse> uses;
    /// Why it is not taken unless `device` names it. Empty for a known FPGA driver.
    std::string passedOver;
    /// Why it could not be opened. A known driver's node is taken all the same, for whatever it may
    /// serve, so that the user gets this error and not an emulation.
    std::string problem;
    /// A display's outputs.
    std::vector<std::string> connectors;

    bool serves(DeviceUse use) const { return std::ranges::find(uses, use) != uses.end(); }
};

} // namespace axv
