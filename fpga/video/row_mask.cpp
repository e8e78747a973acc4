#include "fpga/video/row_mask.h"

#include <algorithm>

#include "fpga/base/bits.h"

namespace axv {

RowMask::RowMask(const RowLayout& row, unsigned width)
    : samples(row.rowBytes(width)), filler(samples.size())
{
    for (size_t group = 0; group * row.groupPixels < width; ++group) {
        for (const Sample& sample : row.samples) {
            if (group * row.groupPixels + sample.x >= width)
                continue;
            auto& mask = sample.component == Component::Filler ? filler : samples;
            writeBits(mask.data() + group * row.groupBytes, sample.offset, sample.bits, ~0U);
        }
    }
    while (regularBytes < samples.size() && samples[regularBytes] == samples[regularBytes % 4] &&
           filler[regularBytes] == filler[regularBytes % 4])
        ++regularBytes;
}

bool RowMask::isFull() const
{
    return std::all_of(samples.begin(), samples.end(), [](uint8_t byte) { return byte == 0xff; });
}

std::vector<RowMask> rowMasks(const Layout& layout, unsigned width)
{
    std::vector<RowMask> masks;
    for (const RowLayout& row : layout.rows) {
        if (row.line == 0)
            masks.emplace_back(row, width);
    }
    return masks;
}

} // namespace axv
