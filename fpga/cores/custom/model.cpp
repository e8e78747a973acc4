#include "fpga/cores/custom/model.h"

#include <utility>

#include "fpga/base/error.h"

namespace axv::custom {

CustomModel::CustomModel(Config config, const ModelContext& context)
    : config_(std::move(config)), scheduler_(context.scheduler), reporter_(context.reporter),
      registers_(config_), interrupt_(scheduler_, [this] { return registers_.interrupting(); }),
      logic_(*this, config_.name, context), input_{context.wiring[0].input},
      output_{context.wiring[0].output}, feedsClocked_(context.wiring[0].feedsClocked)
{
    // Between models, a DMA's packets are lines too.
    input_.bus.protocol = output_.bus.protocol = Protocol::Xilinx;
}

std::optional<CoreAccess> CustomModel::access(unsigned /*channel*/)
{
    if (!config_.hasRegisters)
        return std::nullopt;
    return CoreAccess{registers_, interrupt_, scheduler_};
}

void CustomModel::holdInReset(bool held)
{
    registers_.holdInReset(held);
    if (held) {
        logic_.reset();
        dropFrame();
    }
}

StreamSink* CustomModel::input(unsigned /*channel*/)
{
    return config_.hasInput || feedsClocked_ ? static_cast<StreamSink*>(&logic_) : this;
}

void CustomModel::connect(unsigned /*channel*/, StreamSink& output)
{
    logic_.connect(output);
    SensorPort::connect(output);
}

void CustomModel::adapt(const ModelSurroundings& surroundings)
{
    const auto describe = [](Picture& picture, const VideoFormat& video) {
        picture.width = video.width;
        picture.height = video.fieldHeight();
        picture.colorimetry = video.colorimetry;
    };
    describe(input_, surroundings.input);
    describe(output_, surroundings.output);
    // From mono to mono, a mosaic stays one.
    input_.mosaic = output_.bus.family != ColorFamily::Mono ? surroundings.mosaic : "";
}

bool CustomModel::beginFrame(Picture& input, Picture& output)
{
    if (!registers_.isRunning())
        return false;
    input = input_;
    output = output_;
    takeSize(config_.inputSize, input);
    takeSize(config_.outputSize, output);
    return true;
}

void CustomModel::takeSize(const SizeRegisters& size, Picture& picture)
{
    if (!size.width && !size.height)
        return;
    picture.width = size.width ? registers_.read(*size.width) : picture.width;
    picture.height = size.height ? registers_.read(*size.height) : picture.height;
    // A core that needs no start runs before its size is written.
    if (!config_.isHls && (picture.width == 0 || picture.height == 0))
        return;
    try {
        checkSideLimits(picture.width, picture.height);
    } catch (const Error& error) {
        throw Error(ErrorKind::Settings, "The size in the registers of {} is wrong. {}",
                    config_.name, error.what());
    }
}

void CustomModel::onOverflow(unsigned line)
{
    reporter_.fault(sensorOverflow(config_.name, line));
}

} // namespace axv::custom
