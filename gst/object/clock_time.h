#pragma once

#include <optional>

#include <gst/gst.h>

#include "fpga/base/fraction.h"

namespace axv::gst {

inline GstClockTime toClockTime(std::optional<Nanoseconds> time)
{
    return time && time->count() >= 0 ? static_cast<GstClockTime>(time->count())
                                      : GST_CLOCK_TIME_NONE;
}

inline std::optional<Nanoseconds> fromClockTime(GstClockTime time)
{
    return time <= G_MAXINT64 ? std::optional(Nanoseconds(time)) : std::nullopt;
}

} // namespace axv::gst
