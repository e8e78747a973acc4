#include "fpga/cores/pixel_unpack/model.h"

#include <algorithm>
#include <utility>

#include "fpga/cores/pixel_unpack/registers.h"

namespace axv::pixel_unpack {

namespace {

class UnpackModel final : public LineModel {
public:
    explicit UnpackModel(const ModelContext& context)
        : LineModel(context, kTitle, kRegisters),
          pixelsPerClock_(context.wiring[0].output.pixelsPerClock)
    {
    }

private:
    std::optional<LineSetup> latch(const RegisterFile& registers) override
    {
        const uint32_t mode = registers.get(hls::kPackingMode);
        std::optional<LineSetup> setup = hls::packingSetup(mode, pixelsPerClock_);
        if (setup) {
            std::swap(setup->input, setup->output);
            mode_ = static_cast<hls::PackingMode>(mode);
            packedLanes_ = setup->input.lanes;
        }
        return setup;
    }

    void convert(const LineWindow& window, const LaneRows& output) override
    {
        for (size_t lane = 0; lane < 3; ++lane) {
            if (lane < packedLanes_)
                std::copy_n(window.line[lane], window.pixels, output[lane]);
            else
                std::fill_n(output[lane], window.pixels, uint16_t{0});
        }
        if (mode_ == hls::PackingMode::HalfChroma)
            repeatChroma(window.line[1], output[1], output[2], window.pixels);
    }

    unsigned pixelsPerClock_;
    hls::PackingMode mode_{};
    unsigned packedLanes_ = 0;
};

} // namespace

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context)
{
    return std::make_unique<UnpackModel>(context);
}

} // namespace axv::pixel_unpack
