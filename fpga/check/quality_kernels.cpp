#include "fpga/check/quality_kernels.h"

#include <cstdlib>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fpga/check/quality_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace axv::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// A word may lie at any address.
template <typename Value>
HWY_INLINE int sampleAt(const uint8_t* row, size_t index, unsigned mask)
{
    Value value = 0;
    std::memcpy(&value, row + index * sizeof value, sizeof value);
    return static_cast<int>(value & mask);
}

template <typename Value>
HWY_INLINE SampleErrors errorAt(const uint8_t* left, const uint8_t* right, size_t index,
                                unsigned mask)
{
    const auto error = static_cast<unsigned>(
        std::abs(sampleAt<Value>(left, index, mask) - sampleAt<Value>(right, index, mask)));
    return {uint64_t{error} * error, error};
}

template <typename Value>
HWY_INLINE void sumBlock(const BlockRows& left, const BlockRows& right, unsigned mask, size_t block,
                         const BlockSums& sums)
{
    std::array<int64_t, 4> totals{};
    for (size_t y = 0; y < kSsimBlock; ++y) {
        for (size_t x = block * kSsimBlock; x < (block + 1) * kSsimBlock; ++x) {
            const int64_t one = sampleAt<Value>(left[y], x, mask);
            const int64_t other = sampleAt<Value>(right[y], x, mask);
            totals[0] += one + other;
            totals[1] += one - other;
            totals[2] += (one + other) * (one + other);
            totals[3] += (one - other) * (one - other);
        }
    }
    for (size_t which = 0; which < totals.size(); ++which)
        sums[which][block] = static_cast<float>(totals[which]);
}

#if HWY_TARGET != HWY_SCALAR

/// The squares of so many bytes fit in 31 bits.
constexpr size_t kMostSquares = 32768;

constexpr hn::ScalableTag<uint8_t> kBytes;
constexpr hn::ScalableTag<uint16_t> kWords;
constexpr hn::ScalableTag<int16_t> kShorts;
constexpr hn::ScalableTag<int32_t> kInts;
constexpr hn::ScalableTag<float> kFloats;

using Bytes = hn::Vec<hn::ScalableTag<uint8_t>>;
using Words = hn::Vec<hn::ScalableTag<uint16_t>>;
using Shorts = hn::Vec<hn::ScalableTag<int16_t>>;
using Ints = hn::Vec<hn::ScalableTag<int32_t>>;
using Floats = hn::Vec<hn::ScalableTag<float>>;

/// Sums of products, a lane for each two neighbouring shorts.
struct Products {
    HWY_INLINE Products() : low(hn::Zero(kInts)), high(hn::Zero(kInts)) {}

    HWY_INLINE void add(Shorts left, Shorts right)
    {
        low = hn::ReorderWidenMulAccumulate(kInts, left, right, low, high);
    }
    HWY_INLINE Ints lanes() const { return hn::RearrangeToOddPlusEven(low, high); }
    HWY_INLINE uint64_t total() const
    {
        return static_cast<uint64_t>(hn::GetLane(hn::SumOfLanes(kInts, lanes())));
    }

    Ints low;
    Ints high;
};

HWY_INLINE Words loadWords(const uint8_t* from)
{
    return hn::BitCast(kWords, hn::LoadU(kBytes, from));
}

HWY_INLINE Shorts lowBytes(Words words)
{
    return hn::BitCast(kShorts, hn::And(words, hn::Set(kWords, 0xff)));
}

HWY_INLINE Shorts highBytes(Words words)
{
    return hn::BitCast(kShorts, hn::ShiftRight<8>(words));
}

template <typename Vector>
HWY_INLINE Vector distanceOf(Vector left, Vector right)
{
    return hn::Or(hn::SaturatedSub(left, right), hn::SaturatedSub(right, left));
}

HWY_INLINE unsigned greatestOf(Words words)
{
    const Ints pairs = hn::BitCast(kInts, words);
    const Ints mask = hn::Set(kInts, 0xffff);
    const Ints greater = hn::Max(hn::And(pairs, mask), hn::And(hn::ShiftRight<16>(pairs), mask));
    return static_cast<unsigned>(hn::GetLane(hn::MaxOfLanes(kInts, greater)));
}

/// These four do all but a tail that is shorter than a vector, and return where that starts.
template <bool Masked>
HWY_INLINE size_t addByteErrors(const uint8_t* left, const uint8_t* right, const uint8_t* mask,
                                size_t count, SampleErrors& errors)
{
    const size_t lanes = hn::Lanes(kBytes);
    size_t i = 0;
    while (i + lanes <= count) {
        Products squares;
        Bytes greatest = hn::Zero(kBytes);
        for (const size_t end = std::min(count, i + kMostSquares); i + lanes <= end; i += lanes) {
            Bytes error = distanceOf(hn::LoadU(kBytes, left + i), hn::LoadU(kBytes, right + i));
            if constexpr (Masked)
                error = hn::And(error, hn::LoadU(kBytes, mask + i));
            greatest = hn::Max(greatest, error);
            const Words pairs = hn::BitCast(kWords, error);
            squares.add(lowBytes(pairs), lowBytes(pairs));
            squares.add(highBytes(pairs), highBytes(pairs));
        }
        const Words pairs = hn::BitCast(kWords, greatest);
        errors.add({squares.total(),
                    greatestOf(hn::BitCast(kWords, hn::Max(lowBytes(pairs), highBytes(pairs))))});
    }
    return i;
}

HWY_INLINE size_t addWordErrors(const uint8_t* left, const uint8_t* right, uint16_t mask,
                                size_t count, SampleErrors& errors)
{
    const size_t lanes = hn::Lanes(kWords);
    const Words bits = hn::Set(kWords, mask);
    size_t i = 0;
    while (i + lanes <= count) {
        // The square of a word is put together from the products of its bytes.
        Products lows;
        Products mixed;
        Products highs;
        Words greatest = hn::Zero(kWords);
        for (const size_t end = std::min(count, i + kMostSquares); i + lanes <= end; i += lanes) {
            const Words error = distanceOf(hn::And(loadWords(left + 2 * i), bits),
                                           hn::And(loadWords(right + 2 * i), bits));
            greatest = hn::Max(greatest, error);
            lows.add(lowBytes(error), lowBytes(error));
            mixed.add(lowBytes(error), highBytes(error));
            highs.add(highBytes(error), highBytes(error));
        }
        errors.add(
            {lows.total() + (mixed.total() << 9) + (highs.total() << 16), greatestOf(greatest)});
    }
    return i;
}

HWY_INLINE size_t sumByteVectors(const BlockRows& left, const BlockRows& right, size_t blocks,
                                 const BlockSums& sums)
{
    const size_t lanes = hn::Lanes(kInts);
    if (blocks < lanes)
        return 0;
    // The last vector overlaps the one before it.
    for (size_t next = 0; next < blocks; next += lanes) {
        const size_t block = std::min(next, blocks - lanes);
        Shorts sum = hn::Zero(kShorts);
        Shorts difference = hn::Zero(kShorts);
        Products sumSquares;
        Products differenceSquares;
        HWY_UNROLL(4)
        for (size_t y = 0; y < kSsimBlock; ++y) {
            const Words one = loadWords(left[y] + block * kSsimBlock);
            const Words other = loadWords(right[y] + block * kSsimBlock);
            const Shorts evenSum = hn::Add(lowBytes(one), lowBytes(other));
            const Shorts oddSum = hn::Add(highBytes(one), highBytes(other));
            const Shorts evenDifference = hn::Sub(lowBytes(one), lowBytes(other));
            const Shorts oddDifference = hn::Sub(highBytes(one), highBytes(other));
            sum = hn::Add(sum, hn::Add(evenSum, oddSum));
            difference = hn::Add(difference, hn::Add(evenDifference, oddDifference));
            sumSquares.add(evenSum, evenSum);
            sumSquares.add(oddSum, oddSum);
            differenceSquares.add(evenDifference, evenDifference);
            differenceSquares.add(oddDifference, oddDifference);
        }
        Products sumPairs;
        Products differencePairs;
        sumPairs.add(sum, hn::Set(kShorts, 1));
        differencePairs.add(difference, hn::Set(kShorts, 1));
        hn::StoreU(hn::ConvertTo(kFloats, sumPairs.lanes()), kFloats, sums[0] + block);
        hn::StoreU(hn::ConvertTo(kFloats, differencePairs.lanes()), kFloats, sums[1] + block);
        hn::StoreU(hn::ConvertTo(kFloats, sumSquares.lanes()), kFloats, sums[2] + block);
        hn::StoreU(hn::ConvertTo(kFloats, differenceSquares.lanes()), kFloats, sums[3] + block);
    }
    return blocks;
}

/// The sums of half blocks, which are two words wide.
struct HalfBlocks {
    HWY_INLINE HalfBlocks(const BlockRows& left, const BlockRows& right, Ints mask, size_t offset)
        : sum(hn::Zero(kFloats)), difference(sum), sumSquares(sum), differenceSquares(sum)
    {
        for (size_t y = 0; y < kSsimBlock; ++y) {
            const Ints one = hn::BitCast(kInts, loadWords(left[y] + offset));
            const Ints other = hn::BitCast(kInts, loadWords(right[y] + offset));
            add(hn::And(one, mask), hn::And(other, mask));
            add(hn::And(hn::ShiftRight<16>(one), mask), hn::And(hn::ShiftRight<16>(other), mask));
        }
    }

    HWY_INLINE void add(Ints one, Ints other)
    {
        const Floats plus = hn::ConvertTo(kFloats, hn::Add(one, other));
        const Floats minus = hn::ConvertTo(kFloats, hn::Sub(one, other));
        sum = hn::Add(sum, plus);
        difference = hn::Add(difference, minus);
        sumSquares = hn::MulAdd(plus, plus, sumSquares);
        differenceSquares = hn::MulAdd(minus, minus, differenceSquares);
    }

    Floats sum;
    Floats difference;
    Floats sumSquares;
    Floats differenceSquares;
};

HWY_INLINE void storePairs(Floats first, Floats second, float* to)
{
    hn::StoreU(
        hn::Add(hn::ConcatEven(kFloats, second, first), hn::ConcatOdd(kFloats, second, first)),
        kFloats, to);
}

HWY_INLINE size_t sumWordVectors(const BlockRows& left, const BlockRows& right, uint16_t mask,
                                 size_t blocks, const BlockSums& sums)
{
    const size_t lanes = hn::Lanes(kFloats);
    const Ints bits = hn::Set(kInts, mask);
    size_t block = 0;
    for (; block + lanes <= blocks; block += lanes) {
        const size_t offset = 2 * block * kSsimBlock;
        const HalfBlocks first(left, right, bits, offset);
        const HalfBlocks second(left, right, bits, offset + hn::Lanes(kBytes));
        storePairs(first.sum, second.sum, sums[0] + block);
        storePairs(first.difference, second.difference, sums[1] + block);
        storePairs(first.sumSquares, second.sumSquares, sums[2] + block);
        storePairs(first.differenceSquares, second.differenceSquares, sums[3] + block);
    }
    return block;
}

#endif

SampleErrors byteErrors(const uint8_t* left, const uint8_t* right, const uint8_t* mask,
                        size_t count)
{
    SampleErrors errors;
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    i = mask != nullptr ? addByteErrors<true>(left, right, mask, count, errors)
                        : addByteErrors<false>(left, right, mask, count, errors);
#endif
    for (; i < count; ++i)
        errors.add(errorAt<uint8_t>(left, right, i, mask != nullptr ? mask[i] : 0xff));
    return errors;
}

SampleErrors wordErrors(const uint8_t* left, const uint8_t* right, uint16_t mask, size_t count)
{
    SampleErrors errors;
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    i = addWordErrors(left, right, mask, count, errors);
#endif
    for (; i < count; ++i)
        errors.add(errorAt<uint16_t>(left, right, i, mask));
    return errors;
}

void sumByteBlocks(const BlockRows& left, const BlockRows& right, size_t blocks,
                   const BlockSums& sums)
{
    size_t block = 0;
#if HWY_TARGET != HWY_SCALAR
    block = sumByteVectors(left, right, blocks, sums);
#endif
    for (; block < blocks; ++block)
        sumBlock<uint8_t>(left, right, 0xff, block, sums);
}

void sumWordBlocks(const BlockRows& left, const BlockRows& right, uint16_t mask, size_t blocks,
                   const BlockSums& sums)
{
    size_t block = 0;
#if HWY_TARGET != HWY_SCALAR
    block = sumWordVectors(left, right, mask, blocks, sums);
#endif
    for (; block < blocks; ++block)
        sumBlock<uint16_t>(left, right, mask, block, sums);
}

template <typename Tag>
HWY_INLINE hn::Vec<Tag> windowOf(Tag tag, const float* above, const float* below)
{
    return hn::Add(hn::Add(hn::LoadU(tag, above), hn::LoadU(tag, above + 1)),
                   hn::Add(hn::LoadU(tag, below), hn::LoadU(tag, below + 1)));
}

/// Takes as many whole vectors as there are from `at`, and moves that on.
template <typename Tag>
HWY_INLINE double sumWindowVectors(Tag tag, const BlockSums& above, const BlockSums& below,
                                   size_t& at, size_t end, float peak)
{
    // FFmpeg's constants, doubled because so is every other term.
    constexpr float kSamples = 64;
    const auto meanFloor = hn::Set(tag, 2 * 0.01F * 0.01F * peak * peak * kSamples);
    const auto spreadFloor =
        hn::Set(tag, 2 * 0.03F * 0.03F * peak * peak * kSamples * (kSamples - 1));
    const auto samples = hn::Set(tag, kSamples);
    auto total = hn::Zero(tag);
    size_t i = at;
    for (; i + hn::Lanes(tag) <= end; i += hn::Lanes(tag)) {
        const auto sum = windowOf(tag, above[0] + i, below[0] + i);
        const auto difference = windowOf(tag, above[1] + i, below[1] + i);
        const auto mean = hn::MulAdd(sum, sum, meanFloor);
        const auto meanError = hn::Mul(difference, difference);
        const auto sumSquares = hn::Mul(samples, windowOf(tag, above[2] + i, below[2] + i));
        const auto spread = hn::Add(hn::NegMulAdd(sum, sum, sumSquares), spreadFloor);
        const auto spreadError =
            hn::MulSub(samples, windowOf(tag, above[3] + i, below[3] + i), meanError);
        total = hn::Add(total,
                        hn::Div(hn::Mul(hn::Sub(mean, meanError), hn::Sub(spread, spreadError)),
                                hn::Mul(hn::Add(mean, meanError), hn::Add(spread, spreadError))));
    }
    at = i;
    return static_cast<double>(hn::GetLane(hn::SumOfLanes(tag, total)));
}

double sumWindows(const BlockSums& above, const BlockSums& below, size_t begin, size_t end,
                  unsigned peak)
{
    const auto most = static_cast<float>(peak);
    const double bulk = sumWindowVectors(hn::ScalableTag<float>(), above, below, begin, end, most);
    return bulk + sumWindowVectors(hn::CappedTag<float, 1>(), above, below, begin, end, most);
}

} // namespace axv::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace axv {

HWY_EXPORT(byteErrors);
HWY_EXPORT(wordErrors);
HWY_EXPORT(sumByteBlocks);
HWY_EXPORT(sumWordBlocks);
HWY_EXPORT(sumWindows);

SampleErrors byteErrors(const uint8_t* left, const uint8_t* right, const uint8_t* mask,
                        size_t count)
{
    return HWY_DYNAMIC_DISPATCH(byteErrors)(left, right, mask, count);
}

SampleErrors wordErrors(const uint8_t* left, const uint8_t* right, uint16_t mask, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(wordErrors)(left, right, mask, count);
}

void sumByteBlocks(const BlockRows& left, const BlockRows& right, size_t blocks,
                   const BlockSums& sums)
{
    HWY_DYNAMIC_DISPATCH(sumByteBlocks)(left, right, blocks, sums);
}

void sumWordBlocks(const BlockRows& left, const BlockRows& right, uint16_t mask, size_t blocks,
                   const BlockSums& sums)
{
    HWY_DYNAMIC_DISPATCH(sumWordBlocks)(left, right, mask, blocks, sums);
}

double sumWindows(const BlockSums& above, const BlockSums& below, size_t begin, size_t end,
                  unsigned peak)
{
    return HWY_DYNAMIC_DISPATCH(sumWindows)(above, below, begin, end, peak);
}

} // namespace axv

#endif
