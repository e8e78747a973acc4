#pragma once

#include <array>
#include <cstdint>

#include "fpga/base/named.h"

namespace axv {

/// How the reader of a frame buffer keeps out of the writer's way.
enum class Genlock : uint8_t { Dynamic, Fixed, None };

inline constexpr std::array<Named<Genlock>, 3> kGenlockNames{{
    {Genlock::Dynamic, "dynamic",
     "The reader takes the last whole frame, and the writer avoids it"},
    {Genlock::Fixed, "fixed", "The reader trails the writer by the frame delay"},
    {Genlock::None, "none", "Each goes round the stores at its own pace"},
}};

} // namespace axv
