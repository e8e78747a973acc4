#pragma once

#include "fpga/design/chain.h"

// What the emulation runs without a board: cores that take whatever bus the video needs.

namespace axv {

/// Video In, with a timing detector, into a VDMA.
Chain madeUpCapture();
/// The read channel of a VDMA.
Chain madeUpOutput(unsigned stores);

} // namespace axv
