#pragma once

#include <cstdint>
#include <functional>

#include "fpga/video/frame.h"

namespace axv {

/// Fills one row, as the plan that it was compiled from says. Empty if it could not be compiled.
using RowKernel = std::function<void(const ConstBand& from, uint8_t* target)>;

/// How a kernel writes.
enum class Stores : uint8_t {
    Cached,    // For a line that is about to be read again.
    Streaming, // Past the cache, for a big frame. Only rows that start on a cache line can.
};

} // namespace axv
