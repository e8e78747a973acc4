#include "fpga/cores/gamma/model.h"

#include "fpga/cores/gamma/registers.h"
#include "fpga/cores/kit/line_model.h"

namespace axv::gamma {

namespace {

class GammaModel final : public LineModel {
public:
    explicit GammaModel(const ModelContext& context)
        : LineModel(context, kTitle, kRegisters), lanes_(LaneFormat::on(context.wiring[0].input, 3))
    {
    }

    uint32_t read(uint32_t offset) override
    {
        const auto entry = entryAt(offset);
        return entry ? kEntries[0].of(memory_[*entry]) | kEntries[1].of(memory_[*entry + 1])
                     : LineModel::read(offset);
    }

    void write(uint32_t offset, uint32_t value) override
    {
        const auto entry = entryAt(offset);
        if (!entry) {
            LineModel::write(offset, value);
        } else if (!isHeldInReset()) {
            memory_[*entry] = static_cast<uint16_t>(kEntries[0].in(value));
            memory_[*entry + 1] = static_cast<uint16_t>(kEntries[1].in(value));
        }
    }

private:
    using Tables = std::array<uint16_t, kTables.size() * kTableEntries>;

    static std::optional<size_t> entryAt(uint32_t offset)
    {
        const size_t entry = size_t{(offset - kTables[0].offset) / 4} * 2;
        return entry < std::tuple_size_v<Tables> ? std::optional(entry) : std::nullopt;
    }

    std::optional<LineSetup> latch(const RegisterFile& registers) override
    {
        isRgb_ = registers.get(kVideoFormat) == 0;
        for (size_t i = 0; i < memory_.size(); ++i)
            tables_[i] = static_cast<uint16_t>(memory_[i] & lowBits(lanes_.bits));
        return LineSetup{.input = lanes_,
                         .output = lanes_,
                         .stepPixels = lanes_.groupPixels,
                         .width = registers.get(kWidth),
                         .height = registers.get(kHeight)};
    }

    void convert(const LineWindow& window, const LaneRows& output) override
    {
        for (size_t lane = 0; lane < 3; ++lane) {
            // RGB travels as G, B, R.
            const uint16_t* table = &tables_[(isRgb_ ? (lane + 1) % 3 : lane) * kTableEntries];
            const uint16_t* from = window.line[lane];
            uint16_t* to = output[lane];
#pragma GCC unroll 8
            for (size_t x = 0; x < window.pixels; ++x)
                to[x] = table[from[x]];
        }
    }

    LaneFormat lanes_;
    bool isRgb_ = true;
    Tables memory_{}; // Block RAM, which a reset leaves as it is.
    Tables tables_{}; // For this frame.
};

} // namespace

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context)
{
    return std::make_unique<GammaModel>(context);
}

} // namespace axv::gamma
