#include "fpga/cores/pixel_pack/model.h"

#include <algorithm>

#include "fpga/cores/pixel_pack/registers.h"

namespace axv::pixel_pack {

namespace {

class PackModel final : public LineModel {
public:
    explicit PackModel(const ModelContext& context)
        : LineModel(context, kTitle, kRegisters),
          pixelsPerClock_(context.wiring[0].input.pixelsPerClock)
    {
    }

private:
    std::optional<LineSetup> latch(const RegisterFile& registers) override
    {
        const uint32_t mode = registers.get(hls::kPackingMode);
        mode_ = static_cast<hls::PackingMode>(mode);
        alpha_ = static_cast<uint16_t>(registers.get(kAlpha));
        return hls::packingSetup(mode, pixelsPerClock_);
    }

    void convert(const LineWindow& window, const LaneRows& output) override
    {
        for (size_t lane = 0; lane < 3; ++lane)
            std::copy_n(window.line[lane], window.pixels, output[lane]);
        if (mode_ == hls::PackingMode::FourBytes)
            std::fill_n(output[3], inWholeBlocks(window.pixels), alpha_);
        if (mode_ == hls::PackingMode::HalfChroma)
            halveChroma(window.line[1], window.line[2], output[1], window.pixels);
    }

    unsigned pixelsPerClock_;
    hls::PackingMode mode_{};
    uint16_t alpha_ = 0;
};

} // namespace

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context)
{
    return std::make_unique<PackModel>(context);
}

} // namespace axv::pixel_pack
