#include "fpga/stream/intel/tile_kernels.h"

#include <algorithm>
#include <cstring>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fpga/stream/intel/tile_kernels.cpp"
#include <hwy/foreach_target.h> // Must come before highway.h.
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace axv::intel::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

// Without SIMD, a machine word stands in for a vector.
size_t vectorBytes()
{
    return sizeof(size_t);
}

size_t load(const uint8_t* bytes)
{
    size_t word = 0;
    std::memcpy(&word, bytes, sizeof(word));
    return word;
}

void mergeVector(uint8_t* target, const uint8_t* data, const uint8_t* tile)
{
    const size_t word = load(data) | load(tile);
    std::memcpy(target, &word, sizeof(word));
}

bool matchesVector(const uint8_t* data, const uint8_t* tile, const uint8_t* mask)
{
    return (load(data) & load(mask)) == load(tile);
}

#else

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<uint8_t, kTileMultiple> kBytes;

HWY_INLINE size_t vectorBytes()
{
    return hn::Lanes(kBytes);
}

HWY_INLINE void mergeVector(uint8_t* target, const uint8_t* data, const uint8_t* tile)
{
    hn::StoreU(hn::Or(hn::LoadU(kBytes, data), hn::LoadU(kBytes, tile)), kBytes, target);
}

HWY_INLINE bool matchesVector(const uint8_t* data, const uint8_t* tile, const uint8_t* mask)
{
    const auto masked = hn::And(hn::LoadU(kBytes, data), hn::LoadU(kBytes, mask));
    return hn::AllTrue(kBytes, hn::Eq(masked, hn::LoadU(kBytes, tile)));
}

#endif

void merge(uint8_t* target, const uint8_t* data, size_t bytes, const uint8_t* tile,
           size_t tileBytes)
{
    const size_t step = vectorBytes();
    for (size_t start = 0; start < bytes; start += tileBytes) {
        const size_t count = std::min(tileBytes, bytes - start);
        size_t i = 0;
        for (; i + step <= count; i += step)
            mergeVector(target + start + i, data + start + i, tile + i);
        for (; i < count; ++i)
            target[start + i] = data[start + i] | tile[i];
    }
}

size_t match(const uint8_t* data, size_t bytes, const uint8_t* tile, const uint8_t* mask,
             size_t tileBytes)
{
    const size_t step = vectorBytes();
    for (size_t start = 0; start < bytes; start += tileBytes) {
        const size_t count = std::min(tileBytes, bytes - start);
        size_t i = 0;
        while (i + step <= count && matchesVector(data + start + i, tile + i, mask + i))
            i += step;
        for (; i < count; ++i) {
            if ((data[start + i] & mask[i]) != tile[i])
                return start + i;
        }
    }
    return bytes;
}

} // namespace
} // namespace axv::intel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace axv::intel {

HWY_EXPORT(merge);
HWY_EXPORT(match);

void mergeTile(std::span<uint8_t> target, const uint8_t* data, std::span<const uint8_t> tile)
{
    HWY_DYNAMIC_DISPATCH(merge)(target.data(), data, target.size(), tile.data(), tile.size());
}

size_t matchTile(std::span<const uint8_t> data, std::span<const uint8_t> tile, const uint8_t* mask)
{
    return HWY_DYNAMIC_DISPATCH(match)(data.data(), data.size(), tile.data(), mask, tile.size());
}

} // namespace axv::intel
#endif
