#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "tests/kernel/rig/control.h"

// For tests that run in the guest.

namespace axv::test {

void controlRig(rig::Control control, uint32_t value = 1);
uint32_t readRig(rig::Control control);

/// The path of the V4L2 node with that name in sysfs, such as "yuv output 0". Throws if none has.
std::string videoNodeNamed(std::string_view name);

} // namespace axv::test
