#include "fpga/backend/chain/hop_video.h"

#include <algorithm>

#include "fpga/stream/receive_plan.h"

namespace axv {

namespace {

/// The last of the hops that are the most likely to change the size.
std::optional<Endpoint> resizerOf(const Chain& chain)
{
    std::optional<Endpoint> resizer;
    Resizing most = Resizing::Perhaps;
    for (const Endpoint hop : chain.hops) {
        if (const Resizing own = chain.design.instanceAt(hop).core->resizing(); own >= most) {
            resizer = hop;
            most = own;
        }
    }
    return resizer;
}

} // namespace

VideoFormat videoOn(const BusFormat& bus, const VideoFormat& video)
{
    VideoFormat there = video;
    if (bus.family != video.pixels->layout.family) {
        there.pixels = &naturalFormat(bus.family, bus.hasAlpha(), bus.componentWidth);
        if (!isYuv(bus.family) || !isYuv(video.pixels->layout.family))
            there.colorimetry = defaultColorimetry(bus.family, video.height);
    }
    return there;
}

StageVideo videoAt(const Chain& chain, Endpoint channel, const StageVideo& video)
{
    const VideoFormat* input = &video.format;
    const VideoFormat* output = &video.format;
    if (const auto resizer = resizerOf(chain); resizer && video.input.pixels != nullptr) {
        const std::vector<Endpoint> all = chain.withHelpers();
        const auto lead = std::ranges::find(all, *resizer) - std::ranges::find(all, channel);
        input = lead >= 0 ? &video.input : input;
        output = lead > 0 ? &video.input : output;
    }
    const ChannelWiring buses = chain.design.wiringOf(channel.core)[channel.channel];
    StageVideo own = video;
    own.input = videoOn(buses.input, *input);
    own.format = videoOn(buses.output, *output);
    // A generator draws in the mosaic that a later core expects.
    if (chain.design.specAt(channel).draws && buses.output.family == ColorFamily::Mono &&
        !buses.isFed) {
        for (const Endpoint hop : chain.hops) {
            if (const auto* raw = findPixelFormat(chain.design.instanceAt(hop).core->mosaic()))
                own.format.pixels = raw;
        }
    }
    return own;
}

} // namespace axv
