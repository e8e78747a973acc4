#pragma once

#include <memory>
#include <vector>

#include "fpga/backend/found_device.h"
#include "fpga/backend/frame_sink.h"
#include "fpga/backend/settings.h"

// A display on the DRM node that `settings.device` names.

namespace axv {

std::unique_ptr<FrameSink> openKmsSink(const Settings& settings, Host host);
std::vector<FoundDevice> surveyKmsDevices();

/// For the survey: adds what sysfs does not tell. Throws if the card cannot be opened.
void lookInsideCard(FoundDevice& card);

} // namespace axv
