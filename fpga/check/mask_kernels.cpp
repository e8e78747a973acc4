#include "fpga/check/mask_kernels.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fpga/check/mask_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace axv::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

bool samplesAreEqual(const uint8_t* left, const uint8_t* right, const RowMask& mask, size_t first)
{
    const hn::ScalableTag<uint8_t> tag;
    const uint8_t* samples = mask.samples.data();
    const size_t count = mask.samples.size();
    auto changes = hn::Zero(tag);
    size_t i = first;
    for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
        const auto change = hn::Xor(hn::LoadU(tag, left + i), hn::LoadU(tag, right + i));
        changes = hn::Or(changes, hn::And(change, hn::LoadU(tag, samples + i)));
    }
    int rest = 0;
    for (; i < count; ++i)
        rest |= (left[i] ^ right[i]) & samples[i];
    return rest == 0 && hn::AllTrue(tag, hn::Eq(changes, hn::Zero(tag)));
}

/// `mask` is null if every value counts.
template <typename Value>
HWY_INLINE Value greatestError(const Value* left, const Value* right, const Value* mask,
                               size_t first, size_t count)
{
    const hn::ScalableTag<Value> tag;
    auto greatest = hn::Zero(tag);
    size_t i = first;
    for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
        const auto one = hn::LoadU(tag, left + i);
        const auto other = hn::LoadU(tag, right + i);
        const auto error = hn::Sub(hn::Max(one, other), hn::Min(one, other));
        greatest =
            hn::Max(greatest, mask != nullptr ? hn::And(error, hn::LoadU(tag, mask + i)) : error);
    }
    std::array<Value, hn::MaxLanes(hn::ScalableTag<Value>())> lanes{};
    hn::StoreU(greatest, tag, lanes.data());
    Value result = 0;
    for (const Value lane : lanes)
        result = std::max(result, lane);
    for (; i < count; ++i) {
        if (mask == nullptr || mask[i] != 0)
            result = std::max(result, static_cast<Value>(std::abs(left[i] - right[i])));
    }
    return result;
}

uint8_t greatestByteError(const uint8_t* left, const uint8_t* right, const RowMask& mask,
                          size_t first)
{
    return greatestError(left, right, mask.samples.data(), first, mask.samples.size());
}

uint16_t greatestWordError(const uint16_t* left, const uint16_t* right, size_t count)
{
    return greatestError<uint16_t>(left, right, nullptr, 0, count);
}

void copyNormalized(const uint8_t* from, const RowMask& mask, uint8_t* to)
{
    const hn::ScalableTag<uint8_t> tag;
    const uint8_t* samples = mask.samples.data();
    const uint8_t* filler = mask.filler.data();
    const size_t count = mask.samples.size();
    size_t i = 0;
    // With the masks in registers, a 4K row and its copy stay in the first cache.
    if (hn::Lanes(tag) % 4 == 0 && hn::Lanes(tag) <= mask.regularBytes) {
        const size_t last = mask.regularBytes - hn::Lanes(tag);
        const auto keep = hn::LoadU(tag, samples);
        const auto set = hn::LoadU(tag, filler);
        for (; i <= last; i += hn::Lanes(tag))
            hn::StoreU(hn::Or(hn::And(hn::LoadU(tag, from + i), keep), set), tag, to + i);
    }
    for (; i < count; ++i)
        to[i] = static_cast<uint8_t>((from[i] & samples[i]) | filler[i]);
}

} // namespace axv::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace axv {

HWY_EXPORT(samplesAreEqual);
HWY_EXPORT(greatestByteError);
HWY_EXPORT(greatestWordError);
HWY_EXPORT(copyNormalized);

bool samplesAreEqual(const uint8_t* left, const uint8_t* right, const RowMask& mask, size_t first)
{
    return HWY_DYNAMIC_DISPATCH(samplesAreEqual)(left, right, mask, first);
}

uint8_t greatestByteError(const uint8_t* left, const uint8_t* right, const RowMask& mask,
                          size_t first)
{
    return HWY_DYNAMIC_DISPATCH(greatestByteError)(left, right, mask, first);
}

uint16_t greatestWordError(const uint16_t* left, const uint16_t* right, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(greatestWordError)(left, right, count);
}

void copyNormalized(const uint8_t* from, const RowMask& mask, uint8_t* to)
{
    HWY_DYNAMIC_DISPATCH(copyNormalized)(from, mask, to);
}

} // namespace axv

#endif
