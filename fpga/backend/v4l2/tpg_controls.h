#pragma once

#include <map>
#include <vector>

#include "fpga/backend/v4l2/subdevice.h"
#include "fpga/pattern/pattern_settings.h"

namespace axv::v4l2 {

/// The controls of Xilinx's driver for the test pattern generator, of any version.
class TpgControls {
public:
    /// `pad` is any of its pads.
    TpgControls(const Subdevice& subdevice, unsigned pad);

    static bool areOn(const Subdevice& subdevice);

    /// Sets those that differ from the last call, in one request.
    /// Throws, before it has changed any, for a setting that this core lacks.
    ///
    /// True if a frame that began meanwhile may show only a part of the change.
    bool apply(const PatternSettings& settings);

private:
    struct Control {
        uint32_t id;
        unsigned value;
        const char* property;
        bool isSwitch = false;
    };

    std::vector<Control> controlsFor(const PatternSettings& settings) const;
    unsigned boxColorFor(const PatternSettings& settings) const;
    void checkIsBuilt(const PatternSettings& settings) const;
    void check(const Control& control);
    void send(const std::vector<Control>& controls);

    const Subdevice& subdevice_;
    unsigned pad_;
    bool hls_;
    std::map<uint32_t, unsigned> sent_;
};

} // namespace axv::v4l2
