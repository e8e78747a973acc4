#pragma once

#include <memory>
#include <vector>

#include "fpga/frames/found_device.h"
#include "fpga/frames/frame_sink.h"
#include "fpga/frames/settings.h"

// A display on the DRM node that `settings.device` names.

namespace axv {

std::unique_ptr<FrameSink> openKmsSink(const Settings& settings, const ElementServices& services);
std::vector<FoundDevice> surveyKmsDevices();

/// For the survey: adds what sysfs does not tell. Throws if the card cannot be opened.
void lookInsideCard(FoundDevice& card);

} // namespace axv
