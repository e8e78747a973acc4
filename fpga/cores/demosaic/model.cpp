#include "fpga/cores/demosaic/model.h"

#include "fpga/cores/demosaic/registers.h"
#include "fpga/cores/kit/line_model.h"

namespace axv::demosaic {

namespace {

/// Bilinear. Besides green, this line has samples of the colour `own`, in the columns of `parity`,
/// and its neighbours have those of `other`.
void interpolate(const uint16_t* __restrict above, const uint16_t* __restrict line,
                 const uint16_t* __restrict below, uint16_t* __restrict own,
                 uint16_t* __restrict green, uint16_t* __restrict other, size_t pixels,
                 unsigned parity)
{
    auto isOwn = static_cast<uint16_t>(parity == 0 ? 0xffff : 0);
    std::array<uint16_t, kSampleBlock> masks{};
    for (uint16_t& mask : masks) {
        mask = isOwn;
        isOwn = static_cast<uint16_t>(~isOwn);
    }
    for (size_t first = 0; first < pixels; first += kSampleBlock) {
        for (size_t i = 0; i < kSampleBlock; ++i) {
            const auto x = static_cast<ptrdiff_t>(first + i);
            // A mask and not a branch, so that the loop becomes vector code.
            const auto pick = [mask = masks[i]](int atOwn, int atGreen) {
                return static_cast<uint16_t>((atOwn & mask) | (atGreen & ~mask));
            };
            const int across = line[x - 1] + line[x + 1];
            const int upright = above[x] + below[x];
            const int corners = above[x - 1] + above[x + 1] + below[x - 1] + below[x + 1];
            own[x] = pick(line[x], (across + 1) >> 1);
            green[x] = pick((across + upright + 2) >> 2, line[x]);
            other[x] = pick((corners + 2) >> 2, (upright + 1) >> 1);
        }
    }
}

class DemosaicModel final : public LineModel {
public:
    explicit DemosaicModel(const ModelContext& context)
        : LineModel(context, kTitle, kRegisters), raw_(LaneFormat::on(context.wiring[0].input, 1)),
          rgb_(LaneFormat::on(context.wiring[0].output, 3))
    {
    }

private:
    std::optional<LineSetup> latch(const RegisterFile& registers) override
    {
        phase_ = registers.get(kBayerPhase);
        return LineSetup{.input = raw_,
                         .output = rgb_,
                         .stepPixels = raw_.groupPixels,
                         .width = registers.get(kWidth),
                         .height = registers.get(kHeight),
                         .readsNeighbours = true};
    }

    /// The lanes are G, B and R.
    void convert(const LineWindow& window, const LaneRows& output) override
    {
        const unsigned isBlue = (window.y ^ (phase_ >> 1)) & 1;
        interpolate(window.above[0], window.line[0], window.below[0], output[2 - isBlue], output[0],
                    output[1 + isBlue], window.pixels, (phase_ ^ isBlue) & 1);
    }

    LaneFormat raw_;
    LaneFormat rgb_;
    uint32_t phase_ = 0;
};

} // namespace

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context)
{
    return std::make_unique<DemosaicModel>(context);
}

} // namespace axv::demosaic
