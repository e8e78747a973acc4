#include "fpga/video/repacker.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv {

Repacker::Repacker(const Layout& from, const Layout& to, unsigned width, Stores stores)
    : bandLines_(to.bandLines()),
      samePlanes_(from.planeCount() == to.planeCount() && from.rows.size() == to.rows.size())
{
    if (from.family != to.family)
        throw Error(ErrorKind::Format, "{} video cannot become {} without a colour conversion.",
                    toString(from.family), toString(to.family));

    for (const RowLayout& target : to.rows) {
        RowPlan plan = planRow(from, target, width);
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
    for (unsigned y = 0; y < to.height; ++y)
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
