#include "fpga/video/repacker.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/workers.h"

namespace axv {

namespace {

/// Memory works while a kernel does only if it is asked ahead. A source's next row most likely
/// follows it, and the plans that read one source each fetch a share of that.
void shareLookahead(const Layout& from, std::vector<RowPlan>& plans)
{
    std::array<uint64_t, kMaxBandRows> written{};
    for (const RowPlan& plan : plans) {
        for (const RowPlan::Source& source : plan.sources)
            written[source.row] += plan.rowBytes;
    }
    std::array<size_t, kMaxBandRows> shared{};
    for (RowPlan& plan : plans) {
        for (RowPlan::Source& source : plan.sources) {
            const size_t band = source.rowBytes * from.rows[source.row].rowsPerBand;
            source.aheadBegin = band + shared[source.row];
            source.aheadBytes = static_cast<size_t>(uint64_t{source.rowBytes} * plan.rowBytes /
                                                    written[source.row]);
            shared[source.row] += source.aheadBytes;
        }
    }
}

} // namespace

Repacker::Repacker(const Layout& from, const Layout& to, unsigned width, Stores stores,
                   unsigned threads)
    : bandLines_(to.bandLines()),
      samePlanes_(from.planeCount() == to.planeCount() && from.rows.size() == to.rows.size()),
      workers_(threads != 1 ? std::make_shared<Workers>(threads) : nullptr)
{
    if (from.family != to.family)
        throw Error(ErrorKind::Format, "{} video cannot become {} without a colour conversion.",
                    toString(from.family), toString(to.family));

    std::vector<RowPlan> plans;
    plans.reserve(to.rows.size());
    for (const RowLayout& target : to.rows)
        plans.push_back(planRow(from, target, width));
    shareLookahead(from, plans);

    for (RowPlan& plan : plans) {
        const RowLayout& target = to.rows[rows_.size()];
        unsigned first = bandLines_;
        unsigned due = target.line;
        for (const RowPlan::Source& source : plan.sources) {
            first = std::min(first, from.rows[source.row].line);
            due = std::max(due, from.rows[source.row].line);
        }
        rows_.push_back({RowPacker(std::move(plan), stores), due, first < due});
    }
}

void Repacker::repack(const ConstFrameView& from, const FrameView& to) const
{
    if (!workers_)
        return repackLines(from, to, 0, to.height);
    workers_->shareLines(to.height, [&](unsigned /*worker*/, unsigned begin, unsigned end) {
        repackLines(from, to, begin, end);
    });
}

void Repacker::repackLines(const ConstFrameView& from, const FrameView& to, unsigned begin,
                           unsigned end) const
{
    for (unsigned y = begin; y < end; ++y)
        repackLine(from.band(y), to.band(y), y);
    finishStreamingStores();
}

void Repacker::repackLine(const ConstBand& from, const Band& to, unsigned y) const
{
    for (size_t i = 0; i < rows_.size(); ++i) {
        if (rows_[i].dueLine == y % bandLines_)
            rows_[i].packer.pack(from, to[i]);
    }
}

bool Repacker::needsBothLines() const
{
    return std::any_of(rows_.begin(), rows_.end(),
                       [](const Row& row) { return row.readsEarlierLine; });
}

bool Repacker::isCopy() const
{
    for (size_t i = 0; i < rows_.size(); ++i) {
        const RowPlan& plan = rows_[i].packer.plan();
        if (!plan.isCopy() || plan.sources[0].row != i)
            return false;
    }
    return samePlanes_;
}

Stores storesFor(const Layout& layout, unsigned width, unsigned height)
{
    constexpr uint64_t kCachedBytes = uint64_t{7} << 20; // 1080p RGB stays; 4K GRAY8 does not.
    return layout.frameBytes(width, height) > kCachedBytes ? Stores::Streaming : Stores::Cached;
}

} // namespace axv
