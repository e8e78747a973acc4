#include "fpga/video/kernels/shuffle_table.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <span>

#include "fpga/base/arithmetic.h"
#include "fpga/base/bits.h"

namespace axv {

namespace {

constexpr unsigned kLaneBits = 16;
constexpr size_t kMostBlockBytes = 64;
constexpr size_t kLanes = kMostBlockBytes * 8 / kLaneBits;
constexpr uint8_t kZeroByte = 0x80; // As an index.

/// One block of one term.
struct Term {
    explicit Term(size_t start = 0) : offset(start) { indices.fill(kZeroByte); }

    /// Takes on `run`, unless it is out of reach or its lane is put to another use.
    bool take(const BitRun& run, size_t blockBytes)
    {
        const size_t lane = run.to / kLaneBits;
        const size_t rotation = (run.to + 8 - run.from % 8) % 8;
        const auto factor = static_cast<uint16_t>(1U << rotation);
        const size_t index = run.from / 8 - offset;
        uint8_t& slot = indices[2 * lane + (run.to + kLaneBits - rotation) % kLaneBits / 8];
        if (index >= blockBytes || (slot != kZeroByte && slot != index) ||
            (factors[lane] != 0 && factors[lane] != factor))
            return false;
        slot = static_cast<uint8_t>(index);
        factors[lane] = factor;
        masks[lane] |= static_cast<uint16_t>(lowBits(run.bits) << run.to % kLaneBits);
        return true;
    }

    size_t offset;
    std::array<uint8_t, kMostBlockBytes> indices{};
    std::array<uint16_t, kLanes> factors{};
    std::array<uint16_t, kLanes> masks{};
};

struct Block {
    std::array<uint8_t, kMostBlockBytes> ones{};
    std::array<std::vector<Term>, kMaxBandRows> terms; // By source.
    bool rotates = false;
};

/// First fit. Runs come in the order of the source, so a term starts at the first that it serves.
Block compileBlock(const RowPlan& plan, size_t begin, size_t bytes, size_t blockBytes)
{
    Block block;
    for (const BitRun& run : bitRuns(plan, begin, bytes)) {
        if (run.source == RowPlan::Move::kOnes) {
            writeBits(block.ones.data(), run.to, run.bits, lowBits(run.bits));
            continue;
        }
        block.rotates = block.rotates || run.bits != 8;
        std::vector<Term>& terms = block.terms[run.source];
        auto term = terms.begin();
        while (term != terms.end() && !term->take(run, blockBytes))
            ++term;
        if (term == terms.end()) {
            const size_t lastStart = plan.sources[run.source].rowBytes - blockBytes;
            terms.emplace_back(std::min(run.from / 8, lastStart)).take(run, blockBytes);
        }
    }
    return block;
}

template <typename Array>
void append(AlignedBytes& bytes, const Array& block, size_t blockBytes)
{
    static_assert(sizeof block == kMostBlockBytes);
    bytes.resize(bytes.size() + blockBytes);
    std::memcpy(&bytes[bytes.size() - blockBytes], block.data(), blockBytes);
}

void appendTerm(ShuffleTable& table, std::span<const Block> step, size_t source, size_t term,
                size_t blockBytes)
{
    for (const Block& block : step) {
        table.offsets.push_back(static_cast<uint32_t>(block.terms[source][term].offset));
        append(table.vectors, block.terms[source][term].indices, blockBytes);
    }
    if (!table.rotates)
        return;
    for (const Block& block : step) {
        auto rotations = block.terms[source][term].factors;
        if (blockBytes != kBlockBytes)
            std::ranges::transform(rotations, rotations.begin(), std::countr_zero<uint16_t>);
        append(table.vectors, rotations, blockBytes);
    }
    for (const Block& block : step)
        append(table.vectors, block.terms[source][term].masks, blockBytes);
}

/// Each block fills `filledBytes` of the row.
ShuffleTable compileTable(const RowPlan& plan, const Tile& tile, VectorShape shape,
                          size_t filledBytes)
{
    const size_t stepBytes = shape.blocks * filledBytes;
    ShuffleTable table{.tile = tile,
                       .steps = ceilDiv(tile.bytes, stepBytes),
                       .shortBlocks = filledBytes == kShortBlockBytes};
    std::vector<Block> blocks;
    for (size_t step = 0; step < table.steps; ++step) {
        const size_t begin = tile.begin + tile.storeOffset(step * stepBytes, stepBytes);
        for (size_t block = 0; block < shape.blocks; ++block) {
            blocks.push_back(
                compileBlock(plan, begin + block * filledBytes, filledBytes, shape.blockBytes));
            table.rotates = table.rotates || blocks.back().rotates;
        }
    }

    // Every block gets as many terms as the neediest; the spare ones give zero.
    for (size_t source = 0; source < tile.sources.size(); ++source) {
        size_t most = 0;
        for (const Block& block : blocks)
            most = std::max(most, block.terms[source].size());
        for (Block& block : blocks)
            block.terms[source].resize(most);
        table.terms.insert(table.terms.end(), most, tile.sources[source]);
    }

    for (size_t first = 0; first < blocks.size(); first += shape.blocks) {
        const std::span<const Block> step(&blocks[first], shape.blocks);
        for (const Block& block : step)
            append(table.vectors, block.ones, shape.blockBytes);
        for (size_t source = 0; source < tile.sources.size(); ++source) {
            for (size_t term = 0; term < step[0].terms[source].size(); ++term)
                appendTerm(table, step, source, term, shape.blockBytes);
        }
    }
    return table;
}

/// Short blocks cannot stream and take a store each, but keep a table in registers where whole
/// ones would need 5 or 15 steps. Against 3 steps, that pays only for bytes in narrow vectors.
size_t filledBytesFor(const RowPlan& plan, VectorShape shape)
{
    const bool swapsBytes =
        !plan.isCopy() && std::all_of(plan.moves.begin(), plan.moves.end(),
                                      [](const RowPlan::Move& move) { return move.bits == 8; });
    const bool pays = plan.periodBytes == 5 || plan.periodBytes == kShortBlockBytes ||
                      (plan.periodBytes == 3 && shape.blocks <= 2 && swapsBytes);
    return pays && shape.blockBytes == kBlockBytes ? kShortBlockBytes : shape.blockBytes;
}

} // namespace

std::vector<ShuffleTable> compileShuffleTables(const RowPlan& plan, VectorShape shape)
{
    if (!canTile(plan, shape.blockBytes, shape.bytes()))
        return {};

    const size_t filledBytes = filledBytesFor(plan, shape);
    Tile body = bodyOf(plan, shape.blockBytes, shape.blocks * filledBytes);
    // The tail is always in whole blocks, which may need more room than short ones leave.
    if (tailOf(plan, body).bytes < shape.bytes())
        --body.repeats;

    std::vector<ShuffleTable> tables;
    if (body.repeats > 0) {
        ShuffleTable& table = tables.emplace_back(compileTable(plan, body, shape, filledBytes));
        std::ranges::copy_if(plan.sources, std::back_inserter(table.lookaheads),
                             [](const RowPlan::Source& source) { return source.aheadBytes > 0; });
    }
    tables.push_back(compileTable(plan, tailOf(plan, body), shape, shape.blockBytes));
    return tables;
}

} // namespace axv
