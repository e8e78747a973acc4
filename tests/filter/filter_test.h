#pragma once

#include <cstdlib>
#include <string>

#include "tests/elements/element_test.h"

namespace axv::test {

inline constexpr std::string_view kGrey = "video/x-raw,format=GRAY8,width=64,height=4";

/// The `rtl` property for a file of the source tree, whose build the tests' cache keeps.
inline std::string rtlAt(std::string_view path)
{
    return fmt::format("rtl=\"{}/{}\"", std::getenv("AXIVIDEO_SOURCE_DIR"), path);
}

inline const std::string kFifo = rtlAt("examples/rtl/fifo.v");
inline const std::string kSobel = rtlAt("examples/rtl/sobel.v");
inline const std::string kMoody = rtlAt("tests/filter/rtl/moody.v");
inline const std::string kRamp = rtlAt("tests/filter/rtl/ramp.v");

/// A filter called `f` between the fakesinks `in` and `out`. `rest` holds its properties, and
/// perhaps "! caps".
inline std::string through(std::string_view rest, unsigned frames = 4,
                           std::string_view caps = kGrey)
{
    return fmt::format("{} backend=emulation num-buffers={} ! {} ! tee name=t ! fakesink name=in "
                       "async=false t. ! axistreamfilter name=f {} ! fakesink name=out async=false",
                       kBusy, frames, caps, rest);
}

inline Observed run(const std::string& line)
{
    return Pipeline("{}", line).run();
}

} // namespace axv::test
