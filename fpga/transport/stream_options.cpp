#include "fpga/transport/stream_options.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/frames/settings.h"

namespace axv {

ReceiverOptions receiverOptionsOf(const Settings& settings)
{
    return {.location = settings.location,
            .link = settings.link,
            .stream = settings.stream,
            .signals = settings.signals,
            .radix = settings.radix,
            .bus = settings.bus,
            .injections = parseInjections(settings.inject),
            .timeout = settings.timeout(),
            .flips = settings.verticalFlip};
}

OutletOptions outletOptionsOf(const Settings& settings)
{
    OutletOptions options{.location = settings.location,
                          .link = settings.link,
                          .injections = parseInjections(settings.inject),
                          .addedPackets = parseAuxSchedule(settings.auxPackets),
                          .timeout = settings.timeout(),
                          .hasTready = settings.raster.tready};
    if (!options.addedPackets.empty() && settings.bus.protocol != Protocol::IntelFull)
        throw Error(ErrorKind::Settings,
                    "aux-packets needs protocol=intel-full: no other protocol has metapackets.");
    const auto dropsSof = [](const Injection& each) { return each.kind == Injection::Kind::NoSof; };
    if (settings.bus.protocol == Protocol::Packet &&
        std::ranges::any_of(options.injections, dropsSof))
        throw Error(ErrorKind::Settings, "protocol=packet has no SOF for inject to take away.");
    return options;
}

} // namespace axv
