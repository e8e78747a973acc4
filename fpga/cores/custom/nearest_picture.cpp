#include "fpga/cores/custom/nearest_picture.h"

#include <algorithm>

#include "fpga/video/luma_weights.h"

namespace axv::custom {

namespace {

using Matrix = NearestPicture::Matrix;

Matrix product(const Matrix& second, const Matrix& first)
{
    Matrix both{};
    for (size_t row = 0; row < 3; ++row) {
        both[row][3] = second[row][3];
        for (size_t column = 0; column < 4; ++column) {
            for (size_t i = 0; i < 3; ++i)
                both[row][column] += second[row][i] * first[i][column];
        }
    }
    return both;
}

bool hasMosaic(const Picture& picture)
{
    return picture.bus.family == ColorFamily::Mono && !picture.mosaic.empty();
}

struct Weights {
    explicit Weights(const Picture& picture)
        : red(static_cast<float>(weightsOf(picture.colorimetry.matrix).red) / kWholeWeight),
          blue(static_cast<float>(weightsOf(picture.colorimetry.matrix).blue) / kWholeWeight),
          green(1 - red - blue)
    {
    }

    float red;
    float blue;
    float green;
};

/// From values with a span of 1 to the bus's codes.
Matrix codesOf(const Picture& picture)
{
    const Layout layout = picture.bus.layout();
    Matrix codes{};
    for (size_t i = 0; i < 3; ++i) {
        const unsigned bits = layout.bits(
            layout.family == ColorFamily::Mono ? Component::Y : static_cast<Component>(i));
        const float step = static_cast<float>(1U << bits) / 256;
        const bool isLimited =
            isYuv(layout.family) && picture.colorimetry.range != ColorRange::Full;
        codes[i][i] =
            isLimited ? (i == 0 ? 219.F : 224.F) * step : static_cast<float>(lowBits(bits));
        if (isYuv(layout.family) && i > 0)
            codes[i][3] = 128 * step;
        else if (isLimited)
            codes[i][3] = 16 * step;
    }
    return codes;
}

Matrix toRgb(const Picture& picture)
{
    Matrix values = codesOf(picture);
    for (size_t i = 0; i < 3; ++i) {
        values[i][i] = 1 / values[i][i];
        values[i][3] *= -values[i][i];
    }
    if (!isYuv(picture.bus.family))
        return values;
    const Weights k(picture);
    const float cb = 2 * (1 - k.blue);
    const float cr = 2 * (1 - k.red);
    return product({{{1, 0, cr}, {1, -cb * k.blue / k.green, -cr * k.red / k.green}, {1, cb, 0}}},
                   values);
}

Matrix fromRgb(const Picture& picture)
{
    if (picture.bus.family == ColorFamily::Rgb)
        return codesOf(picture);
    const Weights k(picture);
    const float cb = 2 * (1 - k.blue);
    const float cr = 2 * (1 - k.red);
    return product(codesOf(picture), {{{k.red, k.green, k.blue},
                                       {-k.red / cb, -k.green / cb, 0.5F},
                                       {0.5F, -k.green / cr, -k.blue / cr}}});
}

} // namespace

NearestPicture::NearestPicture(const Picture& from, const Picture& to)
    : from_(from), to_(to), bandLines_(hasMosaic(from) ? 2 : from.bus.layout().bandLines()),
      matrix_(product(fromRgb(to), toRgb(from))), input_(from.bus.layout(), from.width, bandLines_),
      inputSamples_(from.bus.layout(), from.width, bandLines_),
      output_(to.bus.layout(), to.width, 2), outputSamples_(to.bus.layout(), to.width, 2),
      packer_(*outputSamples_.view().layout, to.bus.layout(), to.width)
{
    for (unsigned colour = 0; colour < 3; ++colour) {
        const auto place = static_cast<unsigned>(from.mosaic.find("rgb"[colour]) % 4);
        const unsigned xShift = inputSamples_[colour % inputSamples_.colours()].xShift;
        mosaicRows_[colour] = place / 2;
        gathered_[colour].resize(to.width);
        for (unsigned x = 0; x < to.width; ++x) {
            auto column = static_cast<unsigned>(uint64_t{x} * from.width / to.width);
            if (hasMosaic(from))
                column = column - column % 2 + place % 2;
            // An odd width leaves half a cell, which takes a colour from the cell before.
            if (column >= from.width)
                column -= std::min(column, 2U);
            columns_[colour].push_back(column >> xShift);
        }
    }
    for (const SamplePlanes::Plane& plane : outputSamples_) {
        for (unsigned row = 0; plane.component == Component::Alpha && row < plane.height; ++row)
            std::fill_n(plane.row(row), plane.width, static_cast<uint16_t>(plane.most()));
    }
}

std::span<uint8_t> NearestPicture::inputLine(unsigned y)
{
    return {input_.view().row(0, y % bandLines_), from_.lineBytes()};
}

unsigned NearestPicture::take(unsigned y)
{
    const unsigned lines = y + 1 == from_.height ? y + 1 : (y + 1) / bandLines_ * bandLines_;
    if (lines == y + 1)
        inputSamples_.load(input_.view());
    return static_cast<unsigned>(ceilDiv(uint64_t{lines} * to_.height, from_.height));
}

void NearestPicture::gather(unsigned colour, unsigned line)
{
    const SamplePlanes::Plane& plane = inputSamples_[colour % inputSamples_.colours()];
    const uint16_t* samples =
        plane.row(hasMosaic(from_) ? mosaicRows_[colour] : line >> plane.yShift);
    const unsigned* columns = columns_[colour].data();
    float* values = gathered_[colour].data();
    for (size_t x = 0, width = to_.width; x < width; ++x)
        values[x] = samples[columns[x]];
}

std::span<const uint8_t> NearestPicture::outputLine(unsigned y)
{
    const auto source = static_cast<unsigned>(uint64_t{y} * from_.height / to_.height);
    for (unsigned colour = 0; colour < 3; ++colour)
        gather(colour, source % bandLines_);

    const unsigned line = y % outputSamples_.view().layout->bandLines();
    const float* first = gathered_[0].data();
    const float* second = gathered_[1].data();
    const float* third = gathered_[2].data();
    for (unsigned colour = 0; colour < outputSamples_.colours(); ++colour) {
        const SamplePlanes::Plane& plane = outputSamples_[colour];
        if (line != 0 && plane.yShift != 0)
            continue;
        const auto [a, b, c, d] = matrix_[colour];
        const auto most = static_cast<int>(plane.most());
        const float offset = d + 0.5F; // So that cutting the fraction off rounds.
        uint16_t* samples = plane.row(line);
        for (size_t i = 0, width = plane.width, shift = plane.xShift; i < width; ++i) {
            const size_t x = i << shift;
            const auto code =
                static_cast<int>(a * first[x] + b * second[x] + c * third[x] + offset);
            samples[i] = static_cast<uint16_t>(std::clamp(code, 0, most));
        }
    }
    const FrameView output = output_.view();
    packer_.repackLine(ConstFrameView(outputSamples_.view()).band(0), output.band(0), line);
    return {output.row(0, line), to_.lineBytes()};
}

} // namespace axv::custom
