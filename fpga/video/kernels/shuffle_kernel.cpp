#include "fpga/video/kernels/shuffle_kernel.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "fpga/video/kernels/lookahead.h"
#include "fpga/video/kernels/shuffle_table.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fpga/video/kernels/shuffle_kernel.cpp"
#include <hwy/foreach_target.h> // Must come before highway.h.
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace axv::HWY_NAMESPACE {
namespace {

// Tables need a vector whose width is known here.
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128 || HWY_HAVE_SCALABLE

RowKernel compileShuffles(const RowPlan& /*plan*/, Stores /*stores*/)
{
    return {};
}

#else

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kVectorBytes = HWY_MAX_BYTES;
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3_DL
constexpr VectorShape kShape{kVectorBytes, 1};
#else
constexpr VectorShape kShape{kBlockBytes, kVectorBytes / kBlockBytes};
#endif
constexpr size_t kBlocks = kShape.blocks;
constexpr size_t kMostTerms = 8;
/// Long enough to pay for loading a step, short enough to keep memory busy between fetches.
constexpr size_t kBatchTiles = 24 * kCacheLineBytes / kVectorBytes;

using Bytes = hn::ScalableTag<uint8_t>;
using Vector = hn::Vec<Bytes>;

template <size_t Blocks, typename Tag>
HWY_INLINE hn::Vec<Tag> loadBlocks(Tag tag, const uint8_t* row, const uint32_t* offsets)
{
    if constexpr (Blocks == 1) {
        return hn::LoadU(tag, row + offsets[0]);
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(tag, loadBlocks<Blocks / 2>(half, row, offsets + Blocks / 2),
                           loadBlocks<Blocks / 2>(half, row, offsets));
    }
}

/// Each block's last byte is overwritten by the next.
template <size_t Blocks, typename Tag>
HWY_INLINE void storeShortBlocks(hn::Vec<Tag> value, Tag tag, uint8_t* target)
{
    if constexpr (Blocks == 1) {
        hn::StoreU(value, tag, target);
    } else {
        const hn::Half<Tag> half;
        storeShortBlocks<Blocks / 2>(hn::LowerHalf(half, value), half, target);
        storeShortBlocks<Blocks / 2>(hn::UpperHalf(half, value), half,
                                     target + Blocks / 2 * kShortBlockBytes);
    }
}

enum class Store : uint8_t { Whole, Streamed, ShortBlocks };

HWY_INLINE void store(Store how, Vector value, uint8_t* target)
{
    if (how == Store::Streamed)
        hn::Stream(value, Bytes(), target);
    else if (how == Store::ShortBlocks)
        storeShortBlocks<kBlocks>(value, Bytes(), target);
    else
        hn::StoreU(value, Bytes(), target);
}

/// One term of one step, loaded from its table.
template <bool Rotates>
struct Term {
    static constexpr size_t kBytes = (Rotates ? 3 : 1) * kVectorBytes;

    HWY_INLINE Term(const uint32_t* blockOffsets, const uint8_t* vectors)
        : offsets(loadOffsets(blockOffsets, std::make_index_sequence<kBlocks>())),
          indices(hn::Load(Bytes(), vectors)),
          rotations(Rotates ? hn::Load(Bytes(), vectors + kVectorBytes) : indices),
          mask(Rotates ? hn::Load(Bytes(), vectors + 2 * kVectorBytes) : indices)
    {
    }

    template <size_t... Block>
    static HWY_INLINE std::array<uint32_t, kBlocks>
    loadOffsets(const uint32_t* first, std::index_sequence<Block...> /*blocks*/)
    {
        return {first[Block]...};
    }

    HWY_INLINE Vector addTo(Vector sum, const uint8_t* row) const
    {
        const Vector source = loadBlocks<kBlocks>(Bytes(), row, offsets.data());
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3_DL
        // Highway 1.0 has no names for these. An index with its top bit set takes nothing.
        if constexpr (Rotates) {
            const __m512i lanes =
                _mm512_maskz_permutexvar_epi8(~__mmask64{0}, indices.raw, source.raw);
            return hn::OrAnd(sum, Vector{_mm512_shldv_epi16(lanes, lanes, rotations.raw)}, mask);
        } else {
            const __mmask64 taken = _mm512_testn_epi8_mask(indices.raw, _mm512_set1_epi8(-128));
            return {_mm512_mask_permutexvar_epi8(sum.raw, taken, indices.raw, source.raw)};
        }
#else
        const Vector shuffled = hn::TableLookupBytesOr0(source, indices);
        if constexpr (Rotates) {
            // The halves of a product are the two parts of a rotation; AVX2 cannot shift these
            // lanes.
            const hn::Repartition<uint16_t, Bytes> words;
            const auto lanes = hn::BitCast(words, shuffled);
            const auto factors = hn::BitCast(words, rotations);
            const auto rotated = hn::Or(hn::Mul(lanes, factors), hn::MulHigh(lanes, factors));
            return hn::OrAnd(sum, hn::BitCast(Bytes(), rotated), mask);
        } else {
            return hn::Or(sum, shuffled);
        }
#endif
    }

    std::array<uint32_t, kBlocks> offsets;
    Vector indices;
    Vector rotations;
    Vector mask;
};

size_t stepBytesOf(const ShuffleTable& table)
{
    return table.shortBlocks ? kBlocks * kShortBlockBytes : kVectorBytes;
}

// Each of these two runs a table of as many terms as there are indices in `Index`.

/// Fills the row from left to right, and leaves it to the processor to fetch ahead.
template <bool Rotates, size_t... Index>
void packInOrder(const ShuffleTable& table, const ConstBand& from, uint8_t* target, Store how)
{
    constexpr size_t kTerms = sizeof...(Index);
    constexpr size_t kTermBytes = Term<Rotates>::kBytes;
    [[maybe_unused]] std::array<const uint8_t*, kTerms> rows{from[table.terms[Index].row]...};
    [[maybe_unused]] const std::array<size_t, kTerms> strides{table.terms[Index].stride...};
    const size_t stepBytes = stepBytesOf(table);
    const size_t tileBytes = table.tile.bytes;
    const size_t steps = table.steps;
    const uint32_t* firstOffsets = table.offsets.data();
    const uint8_t* firstVectors = table.vectors.data();

    for (size_t left = table.tile.repeats; left > 0; --left) {
        const uint32_t* offsets = firstOffsets;
        const uint8_t* vectors = firstVectors;
        for (size_t step = 0; step < steps; ++step) {
            Vector value = hn::Load(Bytes(), vectors);
            vectors += kVectorBytes;
            ((value = Term<Rotates>(offsets + Index * kBlocks, vectors + Index * kTermBytes)
                          .addTo(value, rows[Index])),
             ...);
            offsets += kTerms * kBlocks;
            vectors += kTerms * kTermBytes;
            store(how, value, target + std::min(step * stepBytes, tileBytes - stepBytes));
        }
        ((rows[Index] += strides[Index]), ...);
        target += tileBytes;
    }
}

/// Carries out each step on a batch of tiles, so that its terms are loaded once for them all.
template <bool Rotates, size_t... Index>
void packInBatches(const ShuffleTable& table, const ConstBand& from, uint8_t* target, Store how)
{
    constexpr size_t kTerms = sizeof...(Index);
    constexpr size_t kTermBytes = Term<Rotates>::kBytes;
    [[maybe_unused]] const std::array<const uint8_t*, kTerms> starts{
        from[table.terms[Index].row]...};
    [[maybe_unused]] const std::array<size_t, kTerms> strides{table.terms[Index].stride...};
    const size_t stepBytes = stepBytesOf(table);
    const size_t tileBytes = table.tile.bytes;
    const size_t repeats = table.tile.repeats;
    Lookahead lookahead(table.lookaheads, from, ceilDiv(repeats, kBatchTiles) * table.steps);

    for (size_t first = 0; first < repeats; first += kBatchTiles) {
        const uint32_t* offsets = table.offsets.data();
        const uint8_t* vectors = table.vectors.data();
        for (size_t step = 0; step < table.steps; ++step) {
            lookahead.fetchShare();
            const Vector ones = hn::Load(Bytes(), vectors);
            vectors += kVectorBytes;
            [[maybe_unused]] const std::array<Term<Rotates>, kTerms> terms{
                Term<Rotates>(offsets + Index * kBlocks, vectors + Index * kTermBytes)...};
            offsets += kTerms * kBlocks;
            vectors += kTerms * kTermBytes;

            [[maybe_unused]] std::array<const uint8_t*, kTerms> rows{
                (starts[Index] + first * strides[Index])...};
            uint8_t* out =
                target + first * tileBytes + std::min(step * stepBytes, tileBytes - stepBytes);
            for (size_t left = std::min(kBatchTiles, repeats - first); left > 0; --left) {
                Vector value = ones;
                ((value = terms[Index].addTo(value, rows[Index])), ...);
                ((rows[Index] += strides[Index]), ...);
                store(how, value, out);
                out += tileBytes;
            }
        }
    }
}

using PackTiles = decltype(&packInBatches<false>);

/// The instance that suits `table`, or null.
template <size_t... Index>
PackTiles packerFor(const ShuffleTable& table)
{
    if (table.terms.size() == sizeof...(Index)) {
        // Steps that share a cache line must follow each other, as must short blocks.
        if constexpr (kVectorBytes < kCacheLineBytes || kBlocks > 1) {
            if (table.steps > 1 && (kVectorBytes < kCacheLineBytes || table.shortBlocks))
                return table.rotates ? packInOrder<true, Index...> : packInOrder<false, Index...>;
        }
        return table.rotates ? packInBatches<true, Index...> : packInBatches<false, Index...>;
    }
    if constexpr (sizeof...(Index) < kMostTerms)
        return packerFor<Index..., sizeof...(Index)>(table);
    return nullptr;
}

struct Pass {
    ShuffleTable table;
    PackTiles pack;
    bool mayStream;
};

RowKernel compileShuffles(const RowPlan& plan, Stores stores)
{
    std::vector<Pass> passes;
    for (ShuffleTable& table : compileShuffleTables(plan, kShape)) {
        const PackTiles pack = packerFor<>(table);
        if (pack == nullptr)
            return {};
        const bool mayStream = stores == Stores::Streaming && !table.shortBlocks &&
                               table.tile.bytes % kVectorBytes == 0;
        passes.push_back({std::move(table), pack, mayStream});
    }
    if (passes.empty())
        return {};

    return [passes = std::move(passes)](const ConstBand& from, uint8_t* target) {
        for (const Pass& pass : passes) {
            uint8_t* begin = target + pass.table.tile.begin;
            const bool aligned = reinterpret_cast<uintptr_t>(begin) % kVectorBytes == 0;
            const Store cached = pass.table.shortBlocks ? Store::ShortBlocks : Store::Whole;
            pass.pack(pass.table, from, begin,
                      pass.mayStream && aligned ? Store::Streamed : cached);
        }
    };
}

#endif

} // namespace
} // namespace axv::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace axv {

HWY_EXPORT(compileShuffles);

RowKernel compileShuffleKernel(const RowPlan& plan, Stores stores)
{
    return HWY_DYNAMIC_DISPATCH(compileShuffles)(plan, stores);
}

} // namespace axv
#endif
