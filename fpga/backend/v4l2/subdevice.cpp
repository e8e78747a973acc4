#include "fpga/backend/v4l2/subdevice.h"

#include <cerrno>

#include <linux/videodev2.h>

namespace axv::v4l2 {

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
    return Fraction{request.interval.denominator, request.interval.numerator};
}

void Subdevice::askForRate(unsigned pad, Fraction rate) const
{
    v4l2_subdev_frame_interval request{.pad = pad, .interval = {rate.denominator, rate.numerator}};
    tryCall(VIDIOC_SUBDEV_S_FRAME_INTERVAL, request);
}

bool agree(const PadFormat& source, const PadFormat& sink)
{
    return source.width == sink.width && source.height == sink.height && source.code == sink.code &&
           (source.field == sink.field || sink.field == V4L2_FIELD_NONE);
}

} // namespace axv::v4l2
