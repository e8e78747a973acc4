#include "fpga/backend/kms/kms.h"

#include <span>

#include <xf86drm.h>

#include "fpga/backend/kms/kms_sink.h"

namespace axv {

std::unique_ptr<FrameSink> openKmsSink(const Settings& settings, const ElementServices& services)
{
    kms::awaitLateRestores();
    const kms::KmsSink::Options options{settings.device,
                                        ModeChoice(settings.raster),
                                        {settings.raster.connector, settings.timeout()}};
    return std::make_unique<kms::KmsSink>(options, services);
}

void lookInsideCard(FoundDevice& card)
{
    const DeviceNode node(card.path);
    // Whoever opens an idle card becomes its master, and would be in the way of a sink.
    drmDropMaster(node.fd());
    card.driver = kms::driverOf(node);
    if (const kms::Drm<drmModeRes> resources{drmModeGetResources(node.fd())}) {
        for (const uint32_t id : std::span(resources->connectors, resources->count_connectors)) {
            if (const kms::Drm<drmModeConnector> connector{
                    drmModeGetConnectorCurrent(node.fd(), id)})
                card.connectors.push_back(kms::nameOf(*connector));
        }
    }
    if (card.connectors.empty())
        card.uses.clear();
}

} // namespace axv
