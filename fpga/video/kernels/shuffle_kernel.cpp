#include "fpga/video/kernels/shuffle_kernel.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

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

/// Runs a table of as many terms as there are indices in `Term`.
template <bool OneStep, bool Rotates, size_t... Term>
void packTiles(const ShuffleTable& table, const ConstBand& from, uint8_t* target, bool streams)
{
    constexpr size_t kTerms = sizeof...(Term);
    constexpr size_t kTermBytes = (Rotates ? 3 : 1) * kVectorBytes;
    const Bytes bytes;
    [[maybe_unused]] std::array<const uint8_t*, kTerms> rows{from[table.terms[Term].row]...};
    [[maybe_unused]] const std::array<size_t, kTerms> strides{table.terms[Term].stride...};
    const bool shortBlocks = table.shortBlocks;
    const size_t stepBytes = shortBlocks ? kBlocks * kShortBlockBytes : kVectorBytes;
    const size_t tileBytes = table.tile.bytes;
    const size_t steps = OneStep ? 1 : table.steps;
    const uint32_t* firstOffsets = table.offsets.data();
    const uint8_t* firstVectors = table.vectors.data();

    // No store can touch a local copy, so the compiler may keep it in registers.
    std::array<uint32_t, kTerms * kBlocks> localOffsets;
    alignas(kVectorBytes) std::array<uint8_t, kVectorBytes + kTerms * kTermBytes> localVectors;
    if constexpr (OneStep) {
        std::copy_n(firstOffsets, localOffsets.size(), localOffsets.begin());
        std::copy_n(firstVectors, localVectors.size(), localVectors.begin());
        firstOffsets = localOffsets.data();
        firstVectors = localVectors.data();
    }

    for (size_t left = table.tile.repeats; left > 0; --left) {
        const uint32_t* offsets = firstOffsets;
        const uint8_t* vectors = firstVectors;
        for (size_t step = 0; step < steps; ++step) {
            auto value = hn::Load(bytes, vectors);
            vectors += kVectorBytes;
            ((value = hn::Or(value, term<Rotates>(rows[Term], offsets + Term * kBlocks,
                                                  vectors + Term * kTermBytes))),
             ...);
            offsets += kTerms * kBlocks;
            vectors += kTerms * kTermBytes;

            uint8_t* out =
                target + (OneStep ? 0 : std::min(step * stepBytes, tileBytes - stepBytes));
            if (streams)
                hn::Stream(value, bytes, out);
            else if (shortBlocks)
                storeShortBlocks<kBlocks>(value, bytes, out);
            else
                hn::StoreU(value, bytes, out);
        }
        ((rows[Term] += strides[Term]), ...);
        target += tileBytes;
    }
}

using PackTiles = decltype(&packTiles<false, false>);

/// The instance of packTiles() that suits `table`, or null.
template <size_t... Term>
PackTiles packerFor(const ShuffleTable& table)
{
    if (table.terms.size() == sizeof...(Term)) {
        if (table.steps == 1)
            return table.rotates ? packTiles<true, true, Term...> : packTiles<true, false, Term...>;
        return table.rotates ? packTiles<false, true, Term...> : packTiles<false, false, Term...>;
    }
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
    for (ShuffleTable& table : compileShuffleTables(plan, kBlocks)) {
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
            pass.pack(pass.table, from, begin, pass.mayStream && aligned);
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
