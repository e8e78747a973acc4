#include "fpga/cores/csc/model.h"

#include "fpga/cores/csc/registers.h"
#include "fpga/cores/kit/color_matrix.h"
#include "fpga/cores/kit/line_model.h"

namespace axv::csc {

namespace {

class CscModel final : public LineModel {
public:
    explicit CscModel(const ModelContext& context)
        : LineModel(context, kTitle, kRegisters), bus_(context.wiring[0].input)
    {
    }

private:
    std::optional<LineSetup> latch(const RegisterFile& registers) override
    {
        from_ = registers.get(kInputFormat);
        to_ = registers.get(kOutputFormat);
        if (from_ > kYuv422 || to_ > kYuv422)
            return std::nullopt;
        const unsigned bits = bus_.componentWidth;
        for (size_t row = 0; row < 3; ++row) {
            for (size_t column = 0; column < 4; ++column)
                matrix_.rows[row][column] =
                    signedIn(registers.get(registerAt(row, column, from_, to_)),
                             column < 3 ? kFactorBits : bits + kExtraOffsetBits);
        }
        matrix_.least = static_cast<uint16_t>(registers.get(kClampMin) & lowBits(bits));
        matrix_.most = static_cast<uint16_t>(registers.get(kClipMax) & lowBits(bits));
        return LineSetup{.input = LaneFormat::on(bus_, from_ == kYuv422 ? 2 : 3),
                         .output = LaneFormat::on(bus_, to_ == kYuv422 ? 2 : 3),
                         .stepPixels = bus_.pixelsPerClock,
                         .width = registers.get(kWidth),
                         .height = registers.get(kHeight)};
    }

    void convert(const LineWindow& window, const LaneRows& output) override
    {
        chroma_.reserve(window.pixels);
        const LaneRows& spare = chroma_.rows();
        LaneRows full = window.line;
        if (from_ == kYuv422) {
            full = {window.line[0], spare[0], spare[1]};
            repeatChroma(window.line[1], spare[0], spare[1], window.pixels);
        }
        matrix_.apply(full, to_ == kYuv422 ? LaneRows{output[0], spare[2], spare[3]} : output,
                      window.pixels, bus_.componentWidth);
        if (to_ == kYuv422)
            halveChroma(spare[2], spare[3], output[1], window.pixels);
    }

    BusFormat bus_;
    uint32_t from_ = kRgb;
    uint32_t to_ = kRgb;
    FixedMatrix matrix_{.shift = kFractionBits};
    SampleLine chroma_;
};

} // namespace

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context)
{
    return std::make_unique<CscModel>(context);
}

} // namespace axv::csc
