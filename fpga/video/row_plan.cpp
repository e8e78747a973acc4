#include "fpga/video/row_plan.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <optional>

#include "fpga/base/bits.h"

namespace axv {

namespace {

bool sameChannel(const Sample& left, const Sample& right)
{
    return left.component == right.component && left.y == right.y &&
           left.component != Component::Filler;
}

bool feeds(const RowLayout& source, const RowLayout& target)
{
    return std::find_first_of(source.samples.begin(), source.samples.end(), target.samples.begin(),
                              target.samples.end(), sameChannel) != source.samples.end();
}

/// The move that fills `sample`, whose position and offset count from the start of the period.
std::optional<RowPlan::Move> moveFor(const Sample& sample, const Layout& from, const RowPlan& plan)
{
    for (size_t source = 0; source < plan.sources.size(); ++source) {
        const RowLayout& row = from.rows[plan.sources[source].row];
        for (const Sample& origin : row.samples) {
            if (!sameChannel(origin, sample) || origin.x != sample.x % row.groupPixels)
                continue;
            const uint8_t bits = std::min(origin.bits, sample.bits);
            const uint32_t group = sample.x / row.groupPixels * row.groupBytes * 8;
            return RowPlan::Move{group + origin.offset + origin.bits - bits,
                                 sample.offset + sample.bits - bits, sample.x,
                                 static_cast<uint8_t>(source), bits};
        }
    }
    if (sample.component == Component::Alpha || sample.component == Component::Filler)
        return RowPlan::Move{0, sample.offset, sample.x, RowPlan::Move::kOnes, sample.bits};
    return std::nullopt;
}

/// Fills the bits of `sample` that lie below `move` with copies of it.
void repeatBits(RowPlan::Move move, const Sample& sample, RowPlan& plan)
{
    while (move.to > sample.offset) {
        const auto bits =
            static_cast<uint8_t>(std::min<uint32_t>(move.bits, move.to - sample.offset));
        move.from += move.bits - bits;
        move.to -= bits;
        move.bits = bits;
        plan.moves.push_back(move);
    }
}

} // namespace

bool RowPlan::isCopy() const
{
    if (sources.size() != 1 || sources[0].periodBytes != periodBytes ||
        sources[0].rowBytes != rowBytes)
        return false;
    size_t periodBits = 0;
    size_t lastPeriodBits = 0;
    for (const Move& move : moves) {
        if (move.source != 0 || move.from != move.to)
            return false;
        periodBits += move.bits;
        lastPeriodBits += move.pixel < width % periodPixels ? move.bits : 0;
    }
    return periodBits == periodBytes * 8 &&
           width / periodPixels * periodBits + lastPeriodBits == rowBytes * 8;
}

RowPlan planRow(const Layout& from, const RowLayout& target, unsigned width)
{
    RowPlan plan{.width = width, .periodPixels = target.groupPixels};
    for (unsigned row = 0; row < from.rows.size(); ++row) {
        if (!feeds(from.rows[row], target))
            continue;
        plan.sources.push_back({row, 0, from.rows[row].rowBytes(width)});
        plan.periodPixels = std::lcm(plan.periodPixels, from.rows[row].groupPixels);
    }
    for (RowPlan::Source& source : plan.sources)
        source.periodBytes = from.rows[source.row].rowBytes(plan.periodPixels);
    plan.periodBytes = target.rowBytes(plan.periodPixels);
    plan.rowBytes = target.rowBytes(width);

    for (unsigned group = 0; group < plan.periodPixels / target.groupPixels; ++group) {
        for (Sample sample : target.samples) {
            sample.x = static_cast<uint16_t>(sample.x + group * target.groupPixels);
            sample.offset += group * target.groupBytes * 8;
            const auto move = moveFor(sample, from, plan);
            if (!move)
                continue;
            plan.moves.push_back(*move);
            if (from.repeatsBits && move->bits < 8)
                repeatBits(*move, sample, plan);
        }
    }
    std::sort(plan.moves.begin(), plan.moves.end(),
              [](const auto& left, const auto& right) { return left.to < right.to; });
    return plan;
}

void packReference(const RowPlan& plan, const ConstBand& from, uint8_t* target)
{
    std::memset(target, 0, plan.rowBytes);
    for (size_t period = 0; period * plan.periodPixels < plan.width; ++period) {
        for (const RowPlan::Move& move : plan.moves) {
            if (period * plan.periodPixels + move.pixel >= plan.width)
                continue;
            uint32_t value = lowBits(move.bits);
            if (move.source != RowPlan::Move::kOnes) {
                const RowPlan::Source& source = plan.sources[move.source];
                value =
                    readBits(from[source.row] + period * source.periodBytes, move.from, move.bits);
            }
            writeBits(target + period * plan.periodBytes, move.to, move.bits, value);
        }
    }
}

} // namespace axv
