#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "fpga/backend/settings.h"

namespace axv {

/// What an element wants of a device.
enum class DeviceUse : uint8_t { Pattern, Capture, Output, Display, Filter };

/// A device node that was looked at, whether or not it is of any use.
struct FoundDevice {
    std::string path;
    std::string name;
    std::string driver;
    Backend backend = Backend::V4l2;
    std::vector<DeviceUse> uses;
    /// Why it is not taken unless `device` names it. Empty for a known FPGA driver.
    std::string passedOver;

    bool serves(DeviceUse use) const { return std::ranges::find(uses, use) != uses.end(); }
};

} // namespace axv
