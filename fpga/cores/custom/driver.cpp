#include "fpga/cores/custom/driver.h"

namespace axv::custom {

Driver::Driver(Config config, const DriverContext& context, const StageVideo& video)
    : config_(std::move(config)), registers_(context.core.access.registers),
      control_(context.core.access, context.core.reset), reporter_(context.reporter)
{
    const auto add = [this](const SizeRegisters& size, const VideoFormat& format) {
        if (size.width)
            sizes_.emplace_back(*size.width, format.width);
        if (size.height)
            sizes_.emplace_back(*size.height, format.fieldHeight());
    };
    add(config_.inputSize, video.input);
    add(config_.outputSize, video.format);
}

void Driver::holdInReset(bool held)
{
    // Any other core may have been set up by another program, whose work a reset would undo.
    if (config_.isHls || !held)
        control_.holdInReset(held);
}

void Driver::start()
{
    bool changesSize = false;
    for (const auto& [offset, value] : sizes_) {
        changesSize |= registers_.read(offset) != value;
        registers_.write(offset, value);
    }
    if (config_.isHls && changesSize && !isIdle())
        reporter_.warn(fmt::format(
            "{} is still waiting for a frame of an earlier run's size, so its first frames will be "
            "wrong. Load the bitstream again, or give the core a reset-gpio.",
            config_.name));
}

void Driver::launch(bool once)
{
    if (config_.isHls && config_.startsUnasked)
        control_.launch(once);
}

void Driver::stop()
{
    if (!config_.isHls)
        return;
    // It has begun its next frame already, and only a reset ends that.
    control_.stopAfterFrame();
    control_.reset();
}

std::string Driver::whyStuck()
{
    if (!config_.isHls || !isIdle())
        return {};
    return fmt::format("{} is not started, so it holds TREADY low. Write 0x81 to its CTRL.",
                       config_.name);
}

bool Driver::isIdle()
{
    const uint32_t word = registers_.read(hls::kApCtrl.offset);
    return hls::kApIdle.isSetIn(word) && !hls::kApStart.isSetIn(word);
}

} // namespace axv::custom
