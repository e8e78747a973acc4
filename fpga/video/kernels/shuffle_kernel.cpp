#include "fpga/video/kernels/shuffle_kernel.h"

#include <array>
#include <utility>
#include <vector>

#include "fpga/video/kernels/shuffle_table.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fpga/video/kernels/shuffle_kernel.cpp"
#include <hwy/foreach_target.h> // Must come before highway.h.
#include <hwy/highway.h>
#include <hwy/cache_control.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace axv::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

RowKernel compileShuffles(const RowPlan& /*plan*/, Stores /*stores*/)
{
    return {};
}

#else

namespace hn = hwy::HWY_NAMESPACE;

// Tables need a width that is known here, so scalable vectors use their first block.
constexpr size_t kVectorBytes = HWY_ARCH_X86 ? HWY_MAX_BYTES : kBlockBytes;
constexpr size_t kBlocks = kVectorBytes / kBlockBytes;
constexpr size_t kMostTerms = 8;
constexpr size_t kPrefetchBytes = 2048;

using Bytes = hn::CappedTag<uint8_t, kVectorBytes>;
using Lanes = hn::Repartition<uint16_t, Bytes>;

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

template <bool Rotates>
HWY_INLINE hn::Vec<Bytes> term(const uint8_t* row, const uint32_t* offsets, const uint8_t* vectors)
{
    const Bytes bytes;
    const auto shuffled =
        hn::TableLookupBytesOr0(loadBlocks<kBlocks>(bytes, row, offsets), hn::Load(bytes, vectors));
    if constexpr (Rotates) {
        // The halves of a product are the two parts of a rotation; x86 cannot shift these lanes.
        const auto value = hn::BitCast(Lanes(), shuffled);
        const auto factors = hn::BitCast(Lanes(), hn::Load(bytes, vectors + kVectorBytes));
        const auto rotated = hn::Or(hn::Mul(value, factors), hn::MulHigh(value, factors));
        return hn::And(hn::BitCast(bytes, rotated), hn::Load(bytes, vectors + 2 * kVectorBytes));
    } else {
        return shuffled;
    }
}

template <bool Rotates, size_t... Term>
void packTiles(const ShuffleTable& table, const ConstBand& from, uint8_t* target, bool streams)
{
    constexpr size_t kTerms = sizeof...(Term);
    constexpr size_t kTermBytes = (Rotates ? 3 : 1) * kVectorBytes;
    const Bytes bytes;
    [[maybe_unused]] std::array<const uint8_t*, kTerms> rows{from[table.terms[Term].row]...};
    [[maybe_unused]] const std::array<size_t, kTerms> strides{table.terms[Term].bytes...};
    // Copied, since any store of bytes might change the table for all that the compiler knows.
    const size_t tileBytes = table.tile.bytes;
    const uint32_t* const firstOffsets = table.offsets.data();
    const uint8_t* const firstVectors = table.vectors.data();

    target += table.tile.begin;
    for (size_t left = table.tile.repeats; left > 0; --left) {
        const uint32_t* offsets = firstOffsets;
        const uint8_t* vectors = firstVectors;
        for (size_t offset = 0; offset < tileBytes; offset += kVectorBytes) {
            (hwy::Prefetch(rows[Term] + offsets[Term * kBlocks] + kPrefetchBytes), ...);
            auto value = hn::Load(bytes, vectors);
            vectors += kVectorBytes;
            ((value = hn::Or(value, term<Rotates>(rows[Term], offsets + Term * kBlocks,
                                                  vectors + Term * kTermBytes))),
             ...);
            offsets += kTerms * kBlocks;
            vectors += kTerms * kTermBytes;
            if (streams)
                hn::Stream(value, bytes, target + offset);
            else
                hn::StoreU(value, bytes, target + std::min(offset, tileBytes - kVectorBytes));
        }
        ((rows[Term] += strides[Term]), ...);
        target += tileBytes;
    }
}

using PackTiles = void (*)(const ShuffleTable&, const ConstBand&, uint8_t*, bool);

/// The instance of packTiles() that suits `table`, or null.
template <size_t... Term>
PackTiles packerFor(const ShuffleTable& table)
{
    if (table.terms.size() == sizeof...(Term))
        return table.rotates ? packTiles<true, Term...> : packTiles<false, Term...>;
    if constexpr (sizeof...(Term) < kMostTerms)
        return packerFor<Term..., sizeof...(Term)>(table);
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
    for (const Tile& tile : tileRow(plan, kBlockBytes, kVectorBytes)) {
        ShuffleTable table = compileShuffleTable(plan, tile, kVectorBytes);
        const PackTiles pack = packerFor<>(table);
        if (pack == nullptr)
            return {};
        const bool wholeVectors = tile.begin % kVectorBytes == 0 && tile.bytes % kVectorBytes == 0;
        passes.push_back({std::move(table), pack, stores == Stores::Streaming && wholeVectors});
    }
    if (passes.empty())
        return {};

    return [passes = std::move(passes)](const ConstBand& from, uint8_t* target) {
        const bool aligned = reinterpret_cast<uintptr_t>(target) % kVectorBytes == 0;
        for (const Pass& pass : passes)
            pass.pack(pass.table, from, target, pass.mayStream && aligned);
        if (passes[0].mayStream && aligned)
            hwy::FlushStream();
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
