#include "fpga/check/mask_kernels.h"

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
HWY_EXPORT(copyNormalized);

bool samplesAreEqual(const uint8_t* left, const uint8_t* right, const RowMask& mask, size_t first)
{
    return HWY_DYNAMIC_DISPATCH(samplesAreEqual)(left, right, mask, first);
}

void copyNormalized(const uint8_t* from, const RowMask& mask, uint8_t* to)
{
    HWY_DYNAMIC_DISPATCH(copyNormalized)(from, mask, to);
}

} // namespace axv

#endif
