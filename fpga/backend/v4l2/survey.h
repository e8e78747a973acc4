#pragma once

#include <memory>
#include <string>

#include "fpga/backend/v4l2/video_node.h"
#include "fpga/frames/found_device.h"

namespace axv::v4l2 {

/// Opens the video node `path`, or the first that serves `use` if that is a media node. Throws,
/// saying what the device is good for instead, if it does not serve.
std::shared_ptr<const VideoNode> openNodeFor(DeviceUse use, const std::string& path,
                                             Reporter& reporter);

} // namespace axv::v4l2
