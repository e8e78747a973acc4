#include "fpga/video/kernels/shuffle_table.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <span>

#include "fpga/base/arithmetic.h"
#include "fpga/base/bits.h"

namespace axv {

namespace {

constexpr unsigned kLaneBits = 16;
constexpr size_t kLanes = kBlockBytes * 8 / kLaneBits;
constexpr uint8_t kZeroByte = 0x80; // As an index.

/// One block of one term.
struct Term {
    explicit Term(size_t start = 0) : offset(start) { indices.fill(kZeroByte); }

    /// Takes on `run`, unless it is out of reach or its lane is put to another use.
    bool take(const BitRun& run)
    {
        const size_t lane = run.to / kLaneBits;
        const size_t rotation = (run.to + 8 - run.from % 8) % 8;
        const auto factor = static_cast<uint16_t>(1U << rotation);
        const size_t index = run.from / 8 - offset;
        uint8_t& slot = indices[2 * lane + (run.to + kLaneBits - rotation) % kLaneBits / 8];
        if (index >= kBlockBytes || (slot != kZeroByte && slot != index) ||
            (factors[lane] != 0 && factors[lane] != factor))
            return false;
        slot = static_cast<uint8_t>(index);
        factors[lane] = factor;
        masks[lane] |= static_cast<uint16_t>(lowBits(run.bits) << run.to % kLaneBits);
        return true;
    }

    size_t offset;
    std::array<uint8_t, kBlockBytes> indices{};
    std::array<uint16_t, kLanes> factors{};
    std::array<uint16_t, kLanes> masks{};
};

struct Block {
    std::array<uint8_t, kBlockBytes> ones{};
    std::array<std::vector<Term>, kMaxBandRows> terms; // By source.
    bool rotates = false;
};

/// First fit. Runs come in the order of the source, so a term starts at the first that it serves.
Block compileBlock(const RowPlan& plan, size_t begin, size_t bytes)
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
        while (term != terms.end() && !term->take(run))
            ++term;
        if (term == terms.end()) {
            const size_t lastStart = plan.sources[run.source].rowBytes - kBlockBytes;
            terms.emplace_back(std::min(run.from / 8, lastStart)).take(run);
        }
    }
    return block;
}

template <typename Array>
void append(AlignedBytes& bytes, const Array& block)
{
    static_assert(sizeof block == kBlockBytes);
    bytes.resize(bytes.size() + kBlockBytes);
    std::memcpy(&bytes[bytes.size() - kBlockBytes], block.data(), kBlockBytes);
}

void appendTerm(ShuffleTable& table, std::span<const Block> step, size_t source, size_t term)
{
    for (const Block& block : step) {
        table.offsets.push_back(static_cast<uint32_t>(block.terms[source][term].offset));
        append(table.vectors, block.terms[source][term].indices);
    }
    if (!table.rotates)
        return;
    for (const Block& block : step)
        append(table.vectors, block.terms[source][term].factors);
    for (const Block& block : step)
        append(table.vectors, block.terms[source][term].masks);
}

ShuffleTable compileTable(const RowPlan& plan, const Tile& tile, size_t vectorBlocks,
                          size_t blockBytes)
{
    const size_t stepBytes = vectorBlocks * blockBytes;
    ShuffleTable table{.tile = tile,
                       .steps = ceilDiv(tile.bytes, stepBytes),
                       .shortBlocks = blockBytes == kShortBlockBytes};
    std::vector<Block> blocks;
    for (size_t step = 0; step < table.steps; ++step) {
        const size_t begin = tile.begin + tile.storeOffset(step * stepBytes, stepBytes);
        for (size_t block = 0; block < vectorBlocks; ++block) {
            blocks.push_back(compileBlock(plan, begin + block * blockBytes, blockBytes));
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

    for (size_t first = 0; first < blocks.size(); first += vectorBlocks) {
        const std::span<const Block> step(&blocks[first], vectorBlocks);
        for (const Block& block : step)
            append(table.vectors, block.ones);
        for (size_t source = 0; source < tile.sources.size(); ++source) {
            for (size_t term = 0; term < step[0].terms[source].size(); ++term)
                appendTerm(table, step, source, term);
        }
    }
    return table;
}

/// Short blocks cannot stream and take a store each, but keep a table in registers where whole
/// ones would need 5 or 15 steps. Against 3 steps, that pays only for bytes in narrow vectors.
size_t blockBytesFor(const RowPlan& plan, size_t vectorBlocks)
{
    const bool swapsBytes =
        !plan.isCopy() && std::all_of(plan.moves.begin(), plan.moves.end(),
                                      [](const RowPlan::Move& move) { return move.bits == 8; });
    const bool pays = plan.periodBytes == 5 || plan.periodBytes == kShortBlockBytes ||
                      (plan.periodBytes == 3 && vectorBlocks <= 2 && swapsBytes);
    return pays ? kShortBlockBytes : kBlockBytes;
}

} // namespace

std::vector<ShuffleTable> compileShuffleTables(const RowPlan& plan, size_t vectorBlocks)
{
    const size_t vectorBytes = vectorBlocks * kBlockBytes;
    if (!canTile(plan, kBlockBytes, vectorBytes))
        return {};

    const size_t blockBytes = blockBytesFor(plan, vectorBlocks);
    Tile body = bodyOf(plan, kBlockBytes, vectorBlocks * blockBytes);
    // The tail is always in whole blocks, which may need more room than short ones leave.
    if (tailOf(plan, body).bytes < vectorBytes)
        --body.repeats;

    std::vector<ShuffleTable> tables;
    if (body.repeats > 0)
        tables.push_back(compileTable(plan, body, vectorBlocks, blockBytes));
    tables.push_back(compileTable(plan, tailOf(plan, body), vectorBlocks, kBlockBytes));
    return tables;
}

} // namespace axv
