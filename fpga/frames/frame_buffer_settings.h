#pragma once

#include "fpga/base/fraction.h"
#include "fpga/cores/kit/genlock.h"

namespace axv {

/// vdmasink's frame stores, and how they are read.
struct FrameBufferSettings {
    static constexpr unsigned kMostStores = 32;

    unsigned stores = 3;
    Fraction refreshRate; // Zero sends each frame once.
    Genlock genlock = Genlock::Dynamic;
    unsigned frameDelay = 1;

    bool operator==(const FrameBufferSettings&) const = default;
};

} // namespace axv
