#include "fpga/check/quality_meter.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "fpga/base/error.h"

namespace axv {

double psnrOf(double meanSquaredError)
{
    return meanSquaredError > 0 ? 10 * std::log10(1 / meanSquaredError)
                                : std::numeric_limits<double>::infinity();
}

BlockSums QualityMeter::Plane::sumsOf(unsigned blockRow)
{
    BlockSums sums{};
    for (size_t which = 0; which < sums.size(); ++which)
        sums[which] = blockSums.data() + (blockRow % 2 * sums.size() + which) * blocks;
    return sums;
}

QualityMeter::QualityMeter(const Layout& layout, unsigned width, unsigned height,
                           std::vector<Rectangle> ignored)
    : width_(width), height_(height), colours_(layout.family == ColorFamily::Mono ? 1 : 3),
      ignored_(std::move(ignored)), left_(layout, width), right_(layout, width),
      masks_(rowMasks(layout, width))
{
    for (const RowMask& mask : masks_)
        maskBytes_.push_back(mask.isFull() ? nullptr : mask.samples.data());
    plan();
}

void QualityMeter::startAt(unsigned firstPixel)
{
    if (std::exchange(firstPixel_, firstPixel) != firstPixel)
        plan();
}

void QualityMeter::ignore(const Rectangle& area)
{
    ignored_.push_back(area);
    plan();
}

void QualityMeter::plan()
{
    isWhole_ = left_.samplesAreBytes() && ignored_.empty() && firstPixel_ == 0;
    planes_.clear();
    for (const PlanarStrips::Plane& shape : left_.planes()) {
        std::vector<Rectangle> ignored = ignored_;
        ignored.push_back({0, 0, std::min(firstPixel_, width_), height_});
        for (Rectangle& each : ignored)
            each = samplesUnder(each, shape.xShift, shape.yShift);
        const Rectangle all = samplesUnder({0, 0, width_, height_}, shape.xShift, shape.yShift);

        Plane& plane = planes_.emplace_back();
        plane.left = all.width;
        plane.top = all.height;
        for (unsigned y = 0; y < all.height; ++y) {
            plane.rows.push_back(columnsOutside(ignored, y, y + 1, all.width));
            for (const Columns& columns : plane.rows.back()) {
                plane.samples += columns.end - columns.begin;
                plane.left = std::min(plane.left, columns.begin);
                plane.top = std::min(plane.top, y);
            }
        }
        // FFmpeg's SSIM takes no alpha.
        if (planes_.size() <= colours_)
            planWindows(plane, ignored, all.width);
    }
    if (planes_[0].samples == 0)
        throw Error(ErrorKind::Settings,
                    "The stamp's {} columns{} leave nothing of the {}x{} picture to compare.",
                    firstPixel_, ignored_.empty() ? "" : ", ignore and border", width_, height_);
}

void QualityMeter::planWindows(Plane& plane, std::span<const Rectangle> ignored, unsigned width)
{
    constexpr unsigned kWindow = 2 * kSsimBlock;
    plane.blocks = (width - plane.left) / kSsimBlock;
    plane.blockSums.resize(2 * BlockSums().size() * plane.blocks);
    for (unsigned y = plane.top; y + kWindow <= plane.rows.size(); y += kSsimBlock) {
        std::vector<Columns>& row = plane.windowRows.emplace_back();
        for (const Columns& columns : columnsOutside(ignored, y, y + kWindow, width)) {
            const unsigned begin = ceilDiv(columns.begin - plane.left, kSsimBlock);
            const unsigned blocks = (columns.end - plane.left) / kSsimBlock;
            if (begin + 1 < blocks) {
                row.push_back({begin, blocks - 1});
                plane.windows += blocks - 1 - begin;
            }
        }
    }
}

bool QualityMeter::hasWindows() const
{
    return std::ranges::all_of(std::span(planes_).first(colours_),
                               [](const Plane& plane) { return plane.windows > 0; });
}

SampleErrors QualityMeter::packedErrors(const ConstFrameView& left,
                                        const ConstFrameView& right) const
{
    SampleErrors errors;
    for (unsigned plane = 0; plane < masks_.size(); ++plane) {
        const size_t bytes = masks_[plane].samples.size();
        const unsigned rows = left.layout->rowCount(plane, left.height);
        const bool isOneRun = maskBytes_[plane] == nullptr &&
                              left.strides[plane] == static_cast<ptrdiff_t>(bytes) &&
                              right.strides[plane] == left.strides[plane];
        for (unsigned y = 0; y < (isOneRun ? 1 : rows); ++y)
            errors.add(byteErrors(left.row(plane, y), right.row(plane, y), maskBytes_[plane],
                                  isOneRun ? bytes * rows : bytes));
    }
    return errors;
}

/// Over lines that are loaded.
SampleErrors QualityMeter::planeErrors(size_t index, unsigned first, unsigned count) const
{
    const PlanarStrips::Plane& shape = left_.planes()[index];
    const Rectangle area =
        samplesUnder({0, first, 0, std::min(count, height_ - first)}, 0, shape.yShift);
    const auto mask = static_cast<uint16_t>(lowBits(shape.bits));
    SampleErrors errors;
    for (unsigned y = area.y; y < area.bottom(); ++y) {
        const uint8_t* one = left_.row(index, y);
        const uint8_t* other = right_.row(index, y);
        for (const Columns& columns : planes_[index].rows[y]) {
            const size_t x = columns.begin;
            errors.add(left_.samplesAreBytes()
                           ? byteErrors(one + x, other + x, nullptr, columns.end - x)
                           : wordErrors(one + 2 * x, other + 2 * x, mask, columns.end - x));
        }
    }
    return errors;
}

/// Takes every row of blocks that is complete once so many lines have been loaded.
void QualityMeter::addWindows(size_t index, unsigned lines)
{
    Plane& plane = planes_[index];
    const PlanarStrips::Plane& shape = left_.planes()[index];
    const unsigned rows = ceilDiv(std::min(lines, height_), 1U << shape.yShift);
    const size_t start = size_t{plane.left} * (left_.samplesAreBytes() ? 1 : 2);
    for (; plane.top + (plane.blockRows + 1) * kSsimBlock <= rows; ++plane.blockRows) {
        BlockRows one{};
        BlockRows other{};
        for (unsigned line = 0; line < kSsimBlock; ++line) {
            const unsigned y = plane.top + plane.blockRows * kSsimBlock + line;
            one[line] = left_.row(index, y) + start;
            other[line] = right_.row(index, y) + start;
        }
        const BlockSums sums = plane.sumsOf(plane.blockRows);
        if (left_.samplesAreBytes())
            sumByteBlocks(one, other, plane.blocks, sums);
        else
            sumWordBlocks(one, other, static_cast<uint16_t>(lowBits(shape.bits)), plane.blocks,
                          sums);
        if (plane.blockRows == 0)
            continue;
        for (const Columns& windows : plane.windowRows[plane.blockRows - 1])
            plane.ssim += sumWindows(plane.sumsOf(plane.blockRows - 1), sums, windows.begin,
                                     windows.end, lowBits(shape.bits));
    }
}

Quality QualityMeter::measure(const ConstFrameView& left, const ConstFrameView& right,
                              bool withSsim)
{
    withSsim = withSsim && hasWindows();
    for (Plane& plane : planes_) {
        plane.errors = {};
        plane.ssim = 0;
        plane.blockRows = 0;
    }
    if (isWhole_ && !withSsim) {
        planes_[0].errors = packedErrors(left, right);
        return sumUp(false);
    }
    constexpr unsigned kLines = PlanarStrips::kLines;
    for (unsigned y = 0; y < height_; y += kLines) {
        left_.load(left, y, kLines);
        right_.load(right, y, kLines);
        if (isWhole_)
            planes_[0].errors.add(
                packedErrors(linesOf(left, y, kLines), linesOf(right, y, kLines)));
        for (size_t index = 0; index < planes_.size(); ++index) {
            if (!isWhole_)
                planes_[index].errors.add(planeErrors(index, y, kLines));
            if (withSsim && index < colours_)
                addWindows(index, y + kLines);
        }
    }
    return sumUp(withSsim);
}

Quality QualityMeter::sumUp(bool withSsim) const
{
    Quality quality;
    double samples = 0;
    double ssim = 0;
    double ssimSamples = 0;
    for (size_t index = 0; index < planes_.size(); ++index) {
        const Plane& plane = planes_[index];
        const double peak = lowBits(left_.planes()[index].bits);
        const auto weight = static_cast<double>(plane.samples);
        quality.greatestError = std::max(quality.greatestError, plane.errors.greatest);
        quality.meanSquaredError += static_cast<double>(plane.errors.squares) / (peak * peak);
        samples += weight;
        if (plane.windows > 0) {
            ssim += weight * plane.ssim / static_cast<double>(plane.windows);
            ssimSamples += weight;
        }
    }
    quality.meanSquaredError /= samples;
    // Rounding must neither spoil a match nor make one.
    if (withSsim)
        quality.ssim =
            quality.greatestError == 0 ? 1 : std::min(ssim / ssimSamples, std::nextafter(1.0, 0.0));
    return quality;
}

bool QualityMeter::differ(const ConstFrameView& left, const ConstFrameView& right,
                          unsigned tolerance, unsigned lines, unsigned period)
{
    for (unsigned y = 0; y < height_; y += period) {
        SampleErrors errors;
        if (isWhole_) {
            errors = packedErrors(linesOf(left, y, lines), linesOf(right, y, lines));
        } else {
            left_.load(left, y, lines);
            right_.load(right, y, lines);
            for (size_t index = 0; index < planes_.size(); ++index)
                errors.add(planeErrors(index, y, lines));
        }
        if (errors.greatest > tolerance)
            return true;
    }
    return false;
}

} // namespace axv
