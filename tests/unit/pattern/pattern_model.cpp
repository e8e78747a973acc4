#include "tests/unit/pattern/pattern_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace axv::test {

namespace {

constexpr int kWhite = 0;
constexpr int kBlack = 7;

/// The nudge settles exact halves, which floating point may land just below.
int64_t rounded(long double value)
{
    return static_cast<int64_t>(std::floor(value + 0.5L + 1e-10L));
}

int64_t signedWord(int64_t word)
{
    return word >= 32768 ? word - 65536 : word;
}

uint32_t scrambled(uint32_t v)
{
    for (int round = 0; round < 3; ++round) {
        v += 0x9e3779b9U;
        v ^= v / 65536;
        v *= 33;
        v ^= v / 128;
        v *= 2049;
    }
    return v;
}

} // namespace

PatternModel::PatternModel(ColorFamily family, const Colorimetry& colorimetry, unsigned width,
                           unsigned height, const PatternSettings& settings, uint64_t frame)
    : family_(family), full_(colorimetry.range == ColorRange::Full), matrix_(colorimetry.matrix),
      width_(width), height_(height), settings_(settings), frame_(frame)
{
    if (colorimetry.range == ColorRange::Unknown)
        full_ = !isYuv(family);
    if (matrix_ == ColorMatrix::Unknown || matrix_ == ColorMatrix::Rgb)
        matrix_ = isYuv(family) && height > 576 ? ColorMatrix::Bt709 : ColorMatrix::Bt601;

    for (uint32_t v = 0xace1; column_.size() < size_t{3} * width;) {
        column_.push_back(static_cast<uint16_t>(v));
        v = (v ^ v * 128) % 65536;
        v ^= v / 512;
        v = (v ^ v * 256) % 65536;
    }
}

int64_t PatternModel::sample(int64_t x, int64_t y, int c, int d, int64_t input) const
{
    const PatternSettings& s = settings_;
    int64_t value = s.pattern == Pattern::Passthrough ? input : pattern(x, y, c, d);
    if (s.box && inBox(x, width_) && inBox(y, height_))
        value = boxCode(c, d);
    if (s.crossHairs && (x == s.crossHairsX || y == s.crossHairsY) && !isChroma(c))
        value ^= 1 << (d - 1);
    value = std::clamp<int64_t>(value + noise(x, y, c, d), 0, (1 << d) - 1);

    const uint32_t line = scrambled(static_cast<uint32_t>(y));
    const int64_t r = random(x, 0, line);
    if (r < s.stuckThreshold)
        value = bar((r ^ line >> 16) % 2 == 1 ? kWhite : kBlack, c, d);
    return (s.mask & 1U << c) != 0 ? 0 : value;
}

int64_t PatternModel::code(const Rgb& rgb, int c, int d) const
{
    long double e = rgb[c];
    if (family_ != ColorFamily::Rgb) {
        using Weights = std::array<long double, 2>;
        const auto [kr, kb] = matrix_ == ColorMatrix::Bt601    ? Weights{0.299L, 0.114L}
                              : matrix_ == ColorMatrix::Bt709  ? Weights{0.2126L, 0.0722L}
                              : matrix_ == ColorMatrix::Bt2020 ? Weights{0.2627L, 0.0593L}
                              : matrix_ == ColorMatrix::Fcc    ? Weights{0.30L, 0.11L}
                                                               : Weights{0.212L, 0.087L};
        const long double y = kr * rgb[0] + (1 - kr - kb) * rgb[1] + kb * rgb[2];
        e = c == 0 ? y : c == 1 ? (rgb[2] - y) / (2 - 2 * kb) : (rgb[0] - y) / (2 - 2 * kr);
    }
    const int top = (1 << d) - 1;
    const long double limited = std::ldexp(isChroma(c) ? 224 * e + 128 : 219 * e + 16, d - 8);
    const long double full = top * e + (isChroma(c) ? 1 << (d - 1) : 0);
    return std::min<int64_t>(rounded(full_ ? full : limited), top);
}

int64_t PatternModel::bar(int64_t index, int c, int d) const
{
    static constexpr std::array<Rgb, 8> kBars{
        {{1, 1, 1}, {1, 1, 0}, {0, 1, 1}, {0, 1, 0}, {1, 0, 1}, {1, 0, 0}, {0, 0, 1}, {0, 0, 0}}};
    return code(kBars.at(static_cast<size_t>(index)), c, d);
}

int64_t PatternModel::pattern(int64_t x, int64_t y, int c, int d) const
{
    const int64_t codes = 1 << d;
    const auto ramp = [&](int64_t position) { return (position + moved(codes)) % codes; };
    const auto whiteIf = [&](bool white) { return bar(white ? kWhite : kBlack, c, d); };
    switch (static_cast<int>(settings_.pattern)) {
    case 1:
        return ramp(x);
    case 2:
        return ramp(y);
    case 3:
        return isYuv(family_) && c == 0 ? 2 % codes : ramp(0);
    case 4:
        return code({1, 0, 0}, c, d);
    case 5:
        return code({0, 1, 0}, c, d);
    case 6:
        return code({0, 0, 1}, c, d);
    case 7:
        return whiteIf(false);
    case 8:
        return whiteIf(true);
    case 9:
        return bar(8 * x / width_, c, d);
    case 10:
        return zonePlate(x, y, c, d);
    case 11:
        return bar((8 * x / width_ + 8 * y / height_) % 8, c, d);
    case 12:
        return whiteIf(x % 32 == 0 || y % 32 == 0 || x == width_ - 1 || y == height_ - 1);
    case 14:
        return ramp(c == 0 ? x + y : c == 1 ? x : y);
    default:
        return whiteIf((x / 16 + y / 16) % 2 == 0);
    }
}

int64_t PatternModel::zonePlate(int64_t x, int64_t y, int c, int d) const
{
    const int64_t kx = settings_.zonePlateHStart + signedWord(settings_.zonePlateHDelta);
    const int64_t ky = settings_.zonePlateHStart + signedWord(settings_.zonePlateVDelta);
    const int64_t u = x - width_ / 2;
    const int64_t v = y - height_ / 2;
    const int64_t phase =
        ((kx * u * u >> 8) + (ky * v * v >> 8) + settings_.zonePlateVStart + moved(512)) & 511;
    const long double angle =
        2 * std::numbers::pi_v<long double> * (static_cast<long double>(phase) + 0.5L) / 512;
    const long double grey =
        static_cast<long double>(rounded(65535 * (1 + std::cos(angle)) / 2)) / 65535;
    return code({grey, grey, grey}, c, d);
}

/// m mod `modulus`; m itself can be past 64 bits.
int64_t PatternModel::moved(int64_t modulus) const
{
    const auto step = static_cast<int64_t>(frame_ % static_cast<uint64_t>(modulus));
    return settings_.motion ? step * settings_.motionSpeed % modulus : 0;
}

bool PatternModel::inBox(int64_t position, int64_t size) const
{
    const int64_t room = size - settings_.boxSize;
    const int64_t start = room > 0 ? room - std::abs(moved(2 * room) - room) : 0;
    return position >= start && position < start + settings_.boxSize;
}

int64_t PatternModel::boxCode(int c, int d) const
{
    const auto byte = [&](int index) { return settings_.boxColor >> (8 * index) & 255; };
    const int place = family_ == ColorFamily::Rgb ? 2 - c : (3 - c) % 3;
    const int64_t v = settings_.boxColorIsRegister
                          ? byte(place)
                          : code({byte(2) / 255.0L, byte(1) / 255.0L, byte(0) / 255.0L}, c, 8);
    return (full_ && !isChroma(c) ? 257 : 256) * v >> (16 - d);
}

int64_t PatternModel::random(int64_t x, int c, uint32_t line) const
{
    return int64_t{column_[static_cast<size_t>(3 * x + c)] ^ line % 65536} * (line >> 16 | 1) %
           65536;
}

int64_t PatternModel::noise(int64_t x, int64_t y, int c, int d) const
{
    const uint32_t line =
        scrambled(scrambled(static_cast<uint32_t>(frame_)) + static_cast<uint32_t>(y));
    const int64_t peak = settings_.noiseGain * (1 << std::min(d, 15)) / 256;
    return ((signedWord(random(x, c, line)) * peak + 16384) >> 15) * (d == 16 ? 2 : 1);
}

} // namespace axv::test
