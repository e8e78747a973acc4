#pragma once

#include <cstddef>
#include <cstdint>

/// What no stream or file may exceed. Each is checked before anything is allocated for it.
namespace axv::limits {

inline constexpr unsigned kSidePixels = 65536;
inline constexpr uint64_t kFrameBytes = uint64_t{1} << 30;
inline constexpr unsigned kTdataBits = 8192;
inline constexpr unsigned kPixelsPerClock = 64;
inline constexpr unsigned kComponentBits = 16;
inline constexpr size_t kTextLineBytes = size_t{1} << 20;

} // namespace axv::limits
