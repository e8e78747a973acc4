#include "fpga/pattern/background_rows.h"

#include <algorithm>
#include <limits>

#include "fpga/base/arithmetic.h"

namespace axv {

namespace {

constexpr uint64_t kEmpty = std::numeric_limits<uint64_t>::max();

Layout planarLayoutOf(const Palette& palette)
{
    Layout layout = planarLayout(palette.family(), palette.depth());
    for (RowLayout& row : layout.rows)
        row.samples[0].bits = static_cast<uint8_t>(palette.bits(row.plane));
    return layout;
}

} // namespace

BackgroundRows::BackgroundRows(const Palette& palette, const RowLayout& row, unsigned width,
                               unsigned height)
    : planar_(planarLayoutOf(palette)), planes_(planar_, width, planar_.bandLines()),
      packer_(planRow(planar_, row, width)), line_(row.line), height_(height),
      stride_(roundUp(rowBytes(), kCacheLineBytes))
{
    for (const RowPlan::Source& source : packer_.plan().sources)
        readsLine_[planar_.rows[source.row].line] = true;
}

void BackgroundRows::reset(unsigned keyCount)
{
    tags_.assign(std::min(keyCount, height_), kEmpty);
    rows_.resize(std::max(rows_.size(), tags_.size() * stride_));
}

const uint8_t* BackgroundRows::row(const Background& background, const BandLines& lines)
{
    const std::array<unsigned, 2> keys{readsLine_[0] ? background.keyOf(lines[0]) : 0,
                                       readsLine_[1] ? background.keyOf(lines[1]) : 0};
    const uint64_t tag = uint64_t{keys[0]} << 32 | keys[1];
    const size_t slot = keys[line_] % tags_.size();
    uint8_t* packed = rows_.data() + slot * stride_;
    if (tags_[slot] == tag)
        return packed;

    const Band planes = planes_.view().band(0);
    ConstBand from{};
    for (const RowPlan::Source& source : packer_.plan().sources) {
        const RowLayout& plane = planar_.rows[source.row];
        background.draw(keys[plane.line], plane.plane, planes[source.row]);
        from[source.row] = planes[source.row];
    }
    packer_.pack(from, packed);
    tags_[slot] = tag;
    return packed;
}

} // namespace axv
