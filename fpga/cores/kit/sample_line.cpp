#include "fpga/cores/kit/sample_line.h"

#include <algorithm>

#include "fpga/base/arithmetic.h"

namespace axv {

namespace {

/// A block has whole groups, and at most this many pixels.
constexpr size_t kCodedPixels = 640;

Sample laneSample(unsigned lane, unsigned x, unsigned bits, unsigned offset)
{
    return {static_cast<Component>(lane), static_cast<uint16_t>(x), 0, static_cast<uint8_t>(bits),
            offset};
}

/// To the packing kernels, the lanes are R, G, B and alpha.
Repacker laneRepacker(const LaneFormat& format, LaneCoder::Way way, size_t pixels)
{
    const auto bytes = static_cast<unsigned>(format.groupBytes);
    RowLayout group{.groupPixels = format.groupPixels, .groupBytes = bytes, .wordBytes = bytes};
    for (unsigned i = 0; i < format.groupPixels * format.lanes; ++i)
        group.samples.push_back(
            laneSample(i % format.lanes, i / format.lanes, format.bits, i * format.bits));
    const Layout beats{.family = ColorFamily::Rgb, .rows = {group}};

    Layout rows{.family = ColorFamily::Rgb};
    for (unsigned lane = 0; lane < format.lanes; ++lane)
        addPlane(
            rows,
            {.groupBytes = 2, .wordBytes = 2, .samples = {laneSample(lane, 0, format.bits, 0)}});
    const bool packs = way == LaneCoder::Way::Pack;
    return {packs ? rows : beats, packs ? beats : rows, static_cast<unsigned>(pixels)};
}

template <typename Rows>
Rows bandAt(const SampleLine& line, size_t pixel)
{
    Rows band{};
    for (size_t lane = 0; lane < kMostLanes; ++lane)
        band[lane] = reinterpret_cast<uint8_t*>(line.rows()[lane] + pixel);
    return band;
}

} // namespace

void SampleLine::reserve(size_t pixels)
{
    if (pixels <= room_)
        return;
    room_ = pixels;
    const size_t pitch = roundUp(pixels + kCodedPixels, kSampleBlock) + 2 * kSampleBlock;
    samples_.assign(pitch * kMostLanes, 0);
    for (size_t lane = 0; lane < kMostLanes; ++lane)
        rows_[lane] = &samples_[lane * pitch + kSampleBlock];
}

void halveChroma(const uint16_t* __restrict first, const uint16_t* __restrict second,
                 uint16_t* __restrict halved, size_t pixels)
{
    for (size_t pair = 0; pair < inWholeBlocks(pixels) / 2; ++pair) {
        const size_t x = 2 * pair;
        halved[x] = static_cast<uint16_t>((first[x] + first[x + 1]) / 2);
        halved[x + 1] = static_cast<uint16_t>((second[x] + second[x + 1]) / 2);
    }
}

void repeatChroma(const uint16_t* __restrict halved, uint16_t* __restrict first,
                  uint16_t* __restrict second, size_t pixels)
{
    for (size_t pair = 0; pair < inWholeBlocks(pixels) / 2; ++pair) {
        const size_t x = 2 * pair;
        first[x] = first[x + 1] = halved[x];
        second[x] = second[x + 1] = halved[x + 1];
    }
}

LaneCoder::LaneCoder(const LaneFormat& format, Way way)
    : format_(format), blockPixels_(kCodedPixels - kCodedPixels % format.groupPixels),
      repacker_(laneRepacker(format, way, blockPixels_)), bytes_(format.bytesOf(blockPixels_))
{
}

void LaneCoder::unpack(std::span<const uint8_t> bytes, size_t pixels, SampleLine& line)
{
    line.reserve(pixels);
    for (size_t first = 0; first < pixels; first += blockPixels_) {
        auto block = bytes.subspan(std::min(format_.bytesOf(first), bytes.size()));
        if (block.size() < bytes_.size()) {
            std::fill(std::ranges::copy(block, bytes_.begin()).out, bytes_.end(), 0);
            block = bytes_;
        }
        repacker_.repackLine({block.data()}, bandAt<Band>(line, first), 0);
    }
}

std::span<const uint8_t> LaneCoder::pack(const SampleLine& line, size_t pixels)
{
    bytes_.resize(std::max(bytes_.size(), format_.bytesOf(roundUp(pixels, blockPixels_))));
    for (size_t first = 0; first < pixels; first += blockPixels_)
        repacker_.repackLine(bandAt<ConstBand>(line, first), {&bytes_[format_.bytesOf(first)]}, 0);
    return std::span(bytes_).first(format_.bytesOf(pixels));
}

} // namespace axv
