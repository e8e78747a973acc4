#include "fpga/backend/emulation/surroundings.h"

#include "fpga/backend/chain/hop_video.h"

namespace axv {

std::string_view mosaicOf(const Chain& chain, const StageVideo& video)
{
    for (const PixelFormat* pixels : {video.input.pixels, video.format.pixels}) {
        if (pixels != nullptr && pixels->bayer)
            return pixels->name;
    }
    std::string_view mosaic;
    for (const Endpoint hop : chain.hops) {
        if (const auto own = chain.design.instanceAt(hop).core->mosaic(); !own.empty())
            mosaic = own;
    }
    return mosaic;
}

void adaptModels(const Chain& chain, EmulatedFabric& fabric, const StageVideo& video,
                 ModelSurroundings surroundings)
{
    if (surroundings.mosaic.empty())
        surroundings.mosaic = mosaicOf(chain, video);
    for (const Endpoint hop : chain.hops) {
        const StageVideo own = videoAt(chain, hop, video);
        // Mono that was made of colours is grey.
        if (chain.design.wiringOf(hop.core)[hop.channel].input.family != ColorFamily::Mono &&
            chain.design.into(hop) != nullptr)
            surroundings.mosaic = {};
        surroundings.colorimetry = own.format.colorimetry;
        surroundings.input = own.input;
        surroundings.output = own.format;
        fabric.model(hop).adapt(surroundings);
    }
}

void announceStandIns(const Chain& chain, Reporter& reporter)
{
    for (const Endpoint hop : chain.hops) {
        if (const Instance& instance = chain.design.instanceAt(hop);
            instance.core->isStandIn() && !rtlOf(instance))
            reporter.warn(fmt::format("{} is emulated by a stand-in, which does none of that "
                                      "core's work. Its pixels on a board will differ.",
                                      instance.name));
    }
}

} // namespace axv
