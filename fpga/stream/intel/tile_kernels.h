#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

// Bytes against a tile that repeats along them.

namespace axv::intel {

/// A tile is fastest if its size is a multiple of this, the widest vector.
inline constexpr size_t kTileMultiple = 64;

/// Fills `target` with `data` OR the tile. The two do not overlap.
void mergeTile(std::span<uint8_t> target, const uint8_t* data, std::span<const uint8_t> tile);

/// How many bytes at the front of `data` equal the tile once masked by `mask`, a tile of that size.
size_t matchTile(std::span<const uint8_t> data, std::span<const uint8_t> tile, const uint8_t* mask);

} // namespace axv::intel
