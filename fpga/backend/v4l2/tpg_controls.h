#pragma once

#include <map>
#include <optional>
#include <vector>

#include "fpga/backend/device_node.h"
#include "fpga/pattern/pattern_settings.h"
#include "fpga/video/video_format.h"

namespace axv::v4l2 {

/// The controls of Xilinx's driver for the test pattern generator, of any version.
class TpgControls {
public:
    explicit TpgControls(const DeviceNode& subdevice);

    static bool areOn(const DeviceNode& subdevice);

    /// Sets those that differ from the last call, in one request. `drawn` is what the core draws.
    /// Throws, before it has changed any, for a setting that this core lacks.
    ///
    /// True if a frame that began meanwhile may show only a part of the change.
    bool apply(const PatternSettings& settings, const VideoFormat& drawn);

private:
    struct Control {
        uint32_t id;
        unsigned value;
        const char* property;
        bool isSwitch = false;
    };

    std::vector<Control> controlsFor(const PatternSettings& settings) const;
    void check(const Control& control);
    void send(const std::vector<Control>& controls);

    const DeviceNode& subdevice_;
    bool hls_;
    std::map<uint32_t, unsigned> sent_;
};

} // namespace axv::v4l2
