#pragma once

#include <vector>

#include "fpga/cores/kit/hls/control_driver.h"
#include "fpga/cores/kit/ug934/control_driver.h"
#include "fpga/cores/tpg/config.h"
#include "fpga/pattern/pattern_settings.h"
#include "fpga/stream/fault.h"

namespace axv {

/// Drives a Test Pattern Generator of any version, or its model.
///
/// Of a VideoFormat, the size, colour family, Bayer mosaic and colorimetry count. What the core
/// cannot do throws before any register is written.
class TpgDriver {
public:
    /// Touches no register. Without a `resetLine`, versions 7 and 8 cannot be reset.
    TpgDriver(const CoreAccess& core, const TpgConfig& config, ResetLine resetLine = {});

    /// Throws what start() would for these. Touches no register.
    void check(const VideoFormat& format, const PatternSettings& settings) const;

    /// Resets the core, writes every register that shapes the picture, and starts it.
    void start(const VideoFormat& format, const PatternSettings& settings);
    /// The two halves of that. See Stage::launch(); versions 4 to 6 cannot stop after one frame.
    void setUp(const VideoFormat& format, const PatternSettings& settings);
    void launch(bool once);
    /// After start(). The changes take effect together, with the next frame to begin.
    void configure(const VideoFormat& format, const PatternSettings& settings);
    /// At once, even within a frame. A core that cannot be reset stops after a frame instead.
    void stop();
    /// For ug934::bringUp().
    void holdInReset(bool held);

    /// The input's framing errors since the last call, each kind once. Versions 7 and 8 note none.
    std::vector<Fault> takeFaults();

private:
    void checkIdentity() const;

    CoreAccess core_;
    TpgConfig config_;
    ug934::ControlDriver control_;
    hls::ControlDriver hls_;
    bool isLaunched_ = false;
};

} // namespace axv
