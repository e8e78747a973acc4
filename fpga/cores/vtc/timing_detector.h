#pragma once

#include <optional>

#include "fpga/stream/stream.h"

namespace axv {

/// What Video In passes its timing signals on to, and takes its enable from.
class TimingDetector {
public:
    virtual ~TimingDetector() = default;

    virtual void sense(const ClockedRun& run) = 0;
    virtual bool locked() const = 0;
    /// Which field the latest picture is, if the video is known to be interlaced.
    virtual std::optional<unsigned> field() const = 0;
};

} // namespace axv
