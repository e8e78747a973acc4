#include "fpga/backend/v4l2/subdevice.h"

#include <cerrno>
#include <numeric>

#include <linux/videodev2.h>

namespace axv::v4l2 {

namespace {

Ability abilityOf(const TreeNode& core)
{
    if (core.is("xlnx,v-vpss-scaler") || core.is("xlnx,v-scaler"))
        return Ability::Scales;
    if (core.is("xlnx,v-vpss-csc"))
        return Ability::Converts;
    if (core.is("xlnx,v-tpg"))
        return Ability::Draws;
    return core.is("xlnx,") ? Ability::None : Ability::Unknown;
}

} // namespace

Subdevice::Subdevice(std::string path)
    : DeviceNode(std::move(path)), tree_(sysfsPathOf(number()) + "/device"),
      ability_(abilityOf(tree_))
{
}

PadFormat Subdevice::format(unsigned pad, Effect effect) const
{
    v4l2_subdev_format request{.which = static_cast<uint32_t>(effect), .pad = pad};
    const int error = tryCall(VIDIOC_SUBDEV_G_FMT, request);
    if (error == ENODEV)
        fail(error, "read a pad's format");
    return error == 0 ? request.format : PadFormat{};
}

PadFormat Subdevice::setFormat(unsigned pad, const PadFormat& wanted, Effect effect) const
{
    // The converter's driver resets the user's colour controls at each request, even a trial.
    if (ability_ == Ability::Converts) {
        if (effect == Effect::HypothesisTester)
            return wanted;
        if (const PadFormat now = format(pad); agree(now, wanted) && now.field == wanted.field)
            return now;
    }
    v4l2_subdev_format request{
        .which = static_cast<uint32_t>(effect), .pad = pad, .format = wanted};
    return tryCall(VIDIOC_SUBDEV_S_FMT, request) == 0 ? request.format : format(pad);
}

std::optional<Fraction> Subdevice::rate(unsigned pad) const
{
    v4l2_subdev_frame_interval request{.pad = pad};
    if (tryCall(VIDIOC_SUBDEV_G_FRAME_INTERVAL, request) != 0 || request.interval.numerator == 0 ||
        request.interval.denominator == 0)
        return std::nullopt;
    const uint32_t common = std::gcd(request.interval.numerator, request.interval.denominator);
    return Fraction{request.interval.denominator / common, request.interval.numerator / common};
}

void Subdevice::askForRate(unsigned pad, Fraction rate) const
{
    v4l2_subdev_frame_interval request{.pad = pad, .interval = {rate.denominator, rate.numerator}};
    tryCall(VIDIOC_SUBDEV_S_FRAME_INTERVAL, request);
}

bool haveOneSize(const PadFormat& first, const PadFormat& second)
{
    return first.width == second.width && first.height == second.height;
}

bool agree(const PadFormat& source, const PadFormat& sink)
{
    return haveOneSize(source, sink) && source.code == sink.code &&
           (source.field == sink.field || sink.field == V4L2_FIELD_NONE);
}

} // namespace axv::v4l2
