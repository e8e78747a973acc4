#pragma once

#include <array>
#include <cstdint>

#include "fpga/base/named.h"

namespace axv {

/// A back end, once it has been chosen. Files and links count as emulation.
enum class Engine : uint8_t { Emulation, Rtl, V4l2, Uio, Kms };

inline constexpr std::array<Named<Engine>, 5> kEngineNames{{
    {Engine::Emulation, "emulation"},
    {Engine::Rtl, "rtl"},
    {Engine::V4l2, "v4l2"},
    {Engine::Uio, "uio"},
    {Engine::Kms, "kms"},
}};

} // namespace axv
