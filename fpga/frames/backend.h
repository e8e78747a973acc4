#pragma once

#include <array>
#include <cstdint>

#include "fpga/base/named.h"

namespace axv {

/// A back end, once it has been chosen. Files and links count as emulation.
enum class Backend : uint8_t { Emulation, Rtl, V4l2, Uio, Kms };

inline constexpr std::array<Named<Backend>, 5> kBackendNames{{
    {Backend::Emulation, "emulation"},
    {Backend::Rtl, "rtl"},
    {Backend::V4l2, "v4l2"},
    {Backend::Uio, "uio"},
    {Backend::Kms, "kms"},
}};

} // namespace axv
