#pragma once

#include "fpga/check/footage.h"

namespace axv::gst {

/// Whatever decodebin can decode on this machine.
const Decoders& hostDecoders();

} // namespace axv::gst
