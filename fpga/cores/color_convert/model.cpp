#include "fpga/cores/color_convert/model.h"

#include "fpga/cores/color_convert/registers.h"
#include "fpga/cores/kit/color_matrix.h"
#include "fpga/cores/kit/line_model.h"

namespace axv::color_convert {

namespace {

class ConvertModel final : public LineModel {
public:
    explicit ConvertModel(const ModelContext& context)
        : LineModel(context, kTitle, kRegisters), lanes_(LaneFormat::on(context.wiring[0].input, 3))
    {
    }

private:
    std::optional<LineSetup> latch(const RegisterFile& registers) override
    {
        for (size_t row = 0; row < 3; ++row) {
            for (size_t column = 0; column < 4; ++column)
                matrix_.rows[row][column] =
                    signedIn(registers.get(registerAt(row, column)), kNumberBits);
        }
        return LineSetup{.input = lanes_, .output = lanes_, .stepPixels = lanes_.groupPixels};
    }

    void convert(const LineWindow& window, const LaneRows& output) override
    {
        matrix_.apply(window.line, output, window.pixels, lanes_.bits);
    }

    LaneFormat lanes_;
    FixedMatrix matrix_{.shift = kFractionBits, .most = 255};
};

} // namespace

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context)
{
    return std::make_unique<ConvertModel>(context);
}

} // namespace axv::color_convert
