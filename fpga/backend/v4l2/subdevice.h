#pragma once

#include <optional>

#include <linux/v4l2-subdev.h>

#include "fpga/base/device_node.h"
#include "fpga/base/fraction.h"

namespace axv::v4l2 {

using PadFormat = v4l2_mbus_framefmt;

/// A trial changes nothing but what later trials on the same descriptor see.
enum class Effect : uint8_t {
    HypothesisTester = V4L2_SUBDEV_FORMAT_TRY,
    Real = V4L2_SUBDEV_FORMAT_ACTIVE
};

/// A /dev/v4l-subdevN: one core of a media graph.
class Subdevice : public DeviceNode {
public:
    using DeviceNode::DeviceNode;

    /// All zero if the pad has none.
    PadFormat format(unsigned pad, Effect effect = Effect::Real) const;
    /// What the pad has afterwards, which is what it had if it refuses.
    PadFormat setFormat(unsigned pad, const PadFormat& wanted, Effect effect = Effect::Real) const;

    std::optional<Fraction> rate(unsigned pad) const;
    /// Does nothing if the driver has no say in it.
    void askForRate(unsigned pad, Fraction rate) const;
};

/// Whether a link between such pads passes the kernel's usual check.
bool agree(const PadFormat& source, const PadFormat& sink);

} // namespace axv::v4l2
