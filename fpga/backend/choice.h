#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fpga/backend/support.h"
#include "fpga/frames/found_device.h"

namespace axv {

struct Choice {
    Backend backend = Backend::Emulation;
    /// The node for V4L2 or KMS, whether it was named or found.
    std::string device;
    /// What to tell the user, where the settings left the choice to us.
    std::string announcement;
    /// The video was to come from hardware, and will come from an emulation that nobody asked for.
    bool standsIn = false;
};

using Survey = std::function<std::vector<FoundDevice>(Backend)>;

/// The rules of `backend`. Throws if the settings contradict each other or the back end that they
/// lead to, or if hardware is required and there is none. Opens no device but through `survey`.
Choice chooseBackend(const Settings& settings, DeviceUse use, const Survey& survey);

} // namespace axv
