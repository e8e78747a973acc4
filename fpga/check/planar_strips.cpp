#include "fpga/check/planar_strips.h"

namespace axv {

namespace {

bool hasOnlyBytes(const Layout& layout)
{
    return std::ranges::all_of(layout.rows, [](const RowLayout& row) {
        return std::ranges::all_of(row.samples, [](const Sample& sample) {
            return sample.bits == 8 && sample.offset % 8 == 0;
        });
    });
}

std::optional<unsigned> planeLike(const RowLayout& wanted, const Layout& layout)
{
    for (const RowLayout& row : layout.rows) {
        if (row.samples == wanted.samples && row.groupBytes == wanted.groupBytes)
            return row.plane;
    }
    return std::nullopt;
}

} // namespace

PlanarStrips::PlanarStrips(const Layout& layout, unsigned width)
    : samplesAreBytes_(hasOnlyBytes(layout)),
      buffer_(
          planarLayout(layout.family, samplesAreBytes_ ? 8 : 16, layout.bits(Component::Alpha) > 0),
          width, 2 * kLines),
      ring_(buffer_.view()), unpacked_{layout.family}
{
    planes_.resize(ring_.layout->planeCount());
    for (RowLayout row : ring_.layout->rows) {
        Sample& sample = row.samples[0];
        sample.bits = static_cast<uint8_t>(layout.bits(sample.component));
        planes_[row.plane] = {sample.bits, row.groupPixels - 1,
                              layout.bandLines() - row.rowsPerBand, planeLike(row, layout)};
        if (!planes_[row.plane].ownPlane)
            unpacked_.rows.push_back(row);
    }
    if (!unpacked_.rows.empty())
        unpacker_.emplace(layout, unpacked_, width);
}

void PlanarStrips::load(const ConstFrameView& picture, unsigned first, unsigned count)
{
    picture_ = picture;
    if (!unpacker_)
        return;
    const ConstFrameView from = linesOf(picture, first, count);
    FrameView to = linesOf(ring_, first % (2 * kLines), from.height);
    to.layout = &unpacked_;
    unpacker_->repack(from, to);
}

} // namespace axv
