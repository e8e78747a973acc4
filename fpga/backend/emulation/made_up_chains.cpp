#include "fpga/backend/emulation/made_up_chains.h"

#include "fpga/cores/vdma/core.h"
#include "fpga/cores/video_in/core.h"
#include "fpga/cores/vtc/core.h"

namespace axv {

namespace {

constexpr std::string_view kDmaName = "the emulated VDMA";

Endpoint addCore(Design& design, std::string_view name, const CoreType& type,
                 std::shared_ptr<const Core> core, VdmaDirection channel = VdmaDirection::Read)
{
    const Endpoint at{design.cores.size(), static_cast<unsigned>(channel)};
    std::vector<Channel> channels(type.channels.size());
    channels[at.channel] = {.present = true, .name = std::string(name)};
    design.cores.push_back({std::string(name), &type, std::move(core), std::move(channels)});
    return at;
}

} // namespace

Chain madeUpCapture()
{
    VdmaConfig config{.read = {.present = false}, .verticalFlip = true, .debugRegisters = true};
    config.write.realignment = true;

    Design design;
    const Endpoint dma =
        addCore(design, kDmaName, vdma::kType, vdma::makeCore(config), VdmaDirection::Write);
    const Endpoint input =
        addCore(design, "the emulated Video In", video_in::kType, video_in::makeCore());
    const Endpoint detector = addCore(design, "the emulated detector", vtc::kType, vtc::makeCore());
    design.connections = {{Port::Stream, input, dma}, {Port::Timing, detector, input}};
    return {.design = std::move(design), .hops = {input, dma}, .busIsOpen = true};
}

Chain madeUpOutput(unsigned stores)
{
    Design design;
    const Endpoint dma = addCore(
        design, kDmaName, vdma::kType,
        vdma::makeCore(
            {.stores = stores, .read = {.realignment = true}, .write = {.present = false}}));
    design.connections = {{Port::Stream, dma}};
    return {.design = std::move(design), .hops = {dma}, .busIsOpen = true};
}

} // namespace axv
