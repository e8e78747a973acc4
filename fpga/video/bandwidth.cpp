#include "fpga/video/bandwidth.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv {

namespace {

double frameRateOf(const VideoSystem& system, const Mode& mode)
{
    const double named = static_cast<double>(mode.rate.numerator) / mode.rate.denominator;
    return system.frameRate.value_or(std::max(named, mode.timing.frameRate()));
}

Transfer liveTransfer(const VideoSystem& system, bool writes)
{
    const Mode& mode = writes ? system.input : system.output;
    return {.name = writes ? "video input" : "video output",
            .writes = writes,
            .live = true,
            .width = mode.timing.width,
            .lines = mode.timing.fieldHeight(),
            .rates = pixelRates(mode.timing, frameRateOf(system, mode)),
            .bitsPerPixel = system.bitsPerPixel};
}

Transfer scalerTransfer(const VideoSystem& system, bool writes)
{
    const auto fieldRate = [&](const Mode& mode) {
        return frameRateOf(system, mode) * mode.timing.fields();
    };
    // A picture in gives a picture out, and the frame buffers drop or repeat the rest.
    const double pictures = std::min(fieldRate(system.input), fieldRate(system.output));
    const VideoTiming& timing = (writes ? system.output : system.input).timing;
    const PictureSize size =
        !writes && system.crop ? *system.crop : PictureSize{timing.width, timing.height};
    const double rate = pictures * size.width * size.height / timing.fields();
    return {.name = writes ? "scaler output" : "scaler input",
            .writes = writes,
            .width = size.width,
            .lines = size.height / timing.fields(),
            .rates = {rate, rate, rate},
            .bitsPerPixel = system.bitsPerPixel};
}

void checkCrop(const VideoSystem& system, const PictureSize& crop)
{
    if (system.kind != SystemKind::Scaler && system.kind != SystemKind::MemoryScaler)
        throw Error(ErrorKind::Settings, "A crop needs a scaler, and a {} system has none.",
                    nameIn(kSystemKindNames, system.kind));
    const VideoTiming& input = system.input.timing;
    if (crop.width == 0 || crop.height == 0 || crop.width > input.width ||
        crop.height > input.height)
        throw Error(ErrorKind::Settings, "A crop of {}x{} is not a part of the {}x{} input.",
                    crop.width, crop.height, input.width, input.height);
}

} // namespace

PixelRates pixelRates(const VideoTiming& timing, double frameRate)
{
    const double lines = frameRate * timing.vtotal();
    return {.active = lines * timing.htotal(),
            .line = lines * timing.width,
            .frame = frameRate * timing.height * timing.width};
}

Buffering bufferingFor(const PixelRates& rates, double throughput)
{
    // Rates that are equal may differ in their last bits.
    throughput *= 1 + 1e-12;
    if (throughput >= rates.active)
        return Buffering::None;
    if (throughput >= rates.line)
        return Buffering::Line;
    return throughput >= rates.frame ? Buffering::Frame : Buffering::Insufficient;
}

std::vector<Transfer> transfersOf(const VideoSystem& system)
{
    if (system.crop)
        checkCrop(system, *system.crop);
    const Transfer input = liveTransfer(system, true);
    const Transfer read = scalerTransfer(system, false);
    const Transfer write = scalerTransfer(system, true);
    const Transfer output = liveTransfer(system, false);
    switch (system.kind) {
    case SystemKind::Capture:
        return {input};
    case SystemKind::Display:
        return {output};
    case SystemKind::FrameBuffer:
        return {input, output};
    case SystemKind::MemoryScaler:
        return {read, write};
    case SystemKind::Scaler:
        break;
    }
    return {input, read, write, output};
}

MemoryLoad loadOf(const std::vector<Transfer>& transfers)
{
    MemoryLoad load;
    for (const Transfer& transfer : transfers) {
        (transfer.writes ? load.write : load.read) += transfer.bandwidth();
        load.highestPixelRate = std::max(load.highestPixelRate, transfer.rates.active);
    }
    return load;
}

} // namespace axv
