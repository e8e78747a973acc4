#include "fpga/video/kernels/tile.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "fpga/base/arithmetic.h"

namespace axv {

namespace {

/// Past this, a table would crowd the pixels out of the first-level cache.
constexpr size_t kMostTileBytes = 2048;

/// Prefers a whole number of stores, which then neither overlap nor lose their alignment.
size_t periodsPerTile(const RowPlan& plan, size_t loadBytes, size_t storeBytes)
{
    size_t fewest = ceilDiv(storeBytes, plan.periodBytes);
    for (const RowPlan::Source& source : plan.sources)
        fewest = std::max(fewest, ceilDiv(loadBytes, source.periodBytes));
    const size_t aligned = roundUp(fewest, storeBytes / std::gcd(storeBytes, plan.periodBytes));
    if (aligned * plan.periodBytes <= kMostTileBytes)
        return aligned;
    return std::max(fewest, kMostTileBytes / 2 / plan.periodBytes);
}

/// Appends the part of `move` that lies in target bits `begin` to `end`.
void appendRuns(std::vector<BitRun>& runs, const RowPlan& plan, const RowPlan::Move& move,
                size_t period, size_t begin, size_t end)
{
    const bool ones = move.source == RowPlan::Move::kOnes;
    const size_t firstTo = period * plan.periodBytes * 8 + move.to;
    const size_t firstFrom =
        ones ? 0 : period * plan.sources[move.source].periodBytes * 8 + move.from;
    const size_t endTo = std::min(firstTo + move.bits, end);
    for (size_t to = std::max(firstTo, begin); to < endTo;) {
        const size_t from = firstFrom + to - firstTo;
        const size_t bits = std::min({endTo - to, 8 - to % 8, 8 - from % 8});
        runs.push_back(
            {from, static_cast<unsigned>(to - begin), static_cast<unsigned>(bits), move.source});
        to += bits;
    }
}

} // namespace

std::vector<Tile> tileRow(const RowPlan& plan, size_t loadBytes, size_t storeBytes)
{
    const auto tooShort = [&](const auto& source) { return source.rowBytes < loadBytes; };
    if (plan.rowBytes < storeBytes ||
        std::any_of(plan.sources.begin(), plan.sources.end(), tooShort))
        return {};

    const size_t periods = periodsPerTile(plan, loadBytes, storeBytes);
    Tile body{.bytes = periods * plan.periodBytes,
              .repeats = plan.width / plan.periodPixels / periods};
    const size_t bodyEnd = body.bytes * body.repeats;
    Tile tail{.begin = std::min(bodyEnd, plan.rowBytes - storeBytes)};
    tail.bytes = plan.rowBytes - tail.begin;
    for (const RowPlan::Source& source : plan.sources) {
        body.sources.push_back({source.row, periods * source.periodBytes});
        tail.sources.push_back({source.row, source.rowBytes});
    }

    std::vector<Tile> tiles;
    if (bodyEnd > 0)
        tiles.push_back(std::move(body));
    if (bodyEnd < plan.rowBytes)
        tiles.push_back(std::move(tail));
    return tiles;
}

std::vector<BitRun> bitRuns(const RowPlan& plan, size_t begin, size_t bytes)
{
    std::vector<BitRun> runs;
    runs.reserve(4 * bytes);
    const size_t end = begin + bytes;
    for (size_t period = begin / plan.periodBytes; period * plan.periodBytes < end; ++period) {
        const size_t start = period * plan.periodBytes * 8;
        auto move = std::partition_point(plan.moves.begin(), plan.moves.end(), [&](const auto& m) {
            return start + m.to + m.bits <= begin * 8;
        });
        for (; move != plan.moves.end() && start + move->to < end * 8; ++move) {
            if (period * plan.periodPixels + move->pixel < plan.width)
                appendRuns(runs, plan, *move, period, begin * 8, end * 8);
        }
    }
    std::sort(runs.begin(), runs.end(), [](const BitRun& left, const BitRun& right) {
        return std::tie(left.source, left.from) < std::tie(right.source, right.from);
    });
    return runs;
}

} // namespace axv
