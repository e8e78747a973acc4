#pragma once

#include <memory>

#include "fpga/backend/capture/vdma_source.h"

namespace axv {

/// Video In, a timing detector and a VDMA that take whatever bus the video needs: what
/// axistreamsrc emulates when it is given nothing.
std::unique_ptr<FrameSource> emulateDefaultCapture(const Settings& settings, Host host);

/// Models of a board's cores. `location` or `link` takes the place of the route's own input.
std::unique_ptr<FrameSource> emulateCapture(CaptureRoute route, bool controlsPattern,
                                            const Settings& settings, Host host);

} // namespace axv
