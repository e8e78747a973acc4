#pragma once

#include <optional>

#include <linux/v4l2-subdev.h>

#include "fpga/backend/v4l2/tree_node.h"
#include "fpga/base/device_node.h"
#include "fpga/base/fraction.h"

namespace axv::v4l2 {

using PadFormat = v4l2_mbus_framefmt;

/// A trial changes nothing but what later trials on the same descriptor see.
enum class Effect : uint8_t {
    HypothesisTester = V4L2_SUBDEV_FORMAT_TRY,
    Real = V4L2_SUBDEV_FORMAT_ACTIVE
};

/// What a core can do to the video that passes it.
enum class Ability : uint8_t {
    Unknown,  // Whatever its driver agrees to.
    None,     // It keeps the size, and its source pad's code is its own affair.
    Draws,    // Anything, unless it passes an input on.
    Converts, // Between RGB and YUV of any subsampling.
    Scales,   // And converts.
};

/// A /dev/v4l-subdevN: one core of a media graph.
class Subdevice : public DeviceNode {
public:
    explicit Subdevice(std::string path);

    const TreeNode& tree() const { return tree_; }
    Ability ability() const { return ability_; }

    /// All zero if the pad has none.
    PadFormat format(unsigned pad, Effect effect = Effect::Real) const;
    /// What the pad has afterwards, which is what it had if it refuses.
    PadFormat setFormat(unsigned pad, const PadFormat& wanted, Effect effect = Effect::Real) const;

    std::optional<Fraction> rate(unsigned pad) const;
    /// Does nothing if the driver has no say in it.
    void askForRate(unsigned pad, Fraction rate) const;

private:
    TreeNode tree_;
    Ability ability_;
};

/// Whether a link between such pads passes the kernel's usual check.
bool agree(const PadFormat& source, const PadFormat& sink);
bool haveOneSize(const PadFormat& first, const PadFormat& second);

} // namespace axv::v4l2
