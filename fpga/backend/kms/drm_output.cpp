#include "fpga/backend/kms/drm_output.h"

#include <algorithm>
#include <array>
#include <span>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv::kms {

namespace {

// By DRM_MODE_CONNECTOR_*. libdrm knows them only from 2.4.112 on.
constexpr std::array kConnectorTypes{
    "Unknown", "VGA",       "DVI-I", "DVI-D", "DVI-A",     "Composite", "SVIDEO",
    "LVDS",    "Component", "DIN",   "DP",    "HDMI-A",    "HDMI-B",    "TV",
    "eDP",     "Virtual",   "DSI",   "DPI",   "Writeback", "SPI",       "USB"};

using Connectors = std::vector<Drm<drmModeConnector>>;

const drmModeConnector& chooseConnector(const DrmDevice& device, const Connectors& connectors,
                                        std::string_view wanted)
{
    // An output of an FPGA often has no way to tell whether anything is plugged in.
    for (const drmModeConnection status : {DRM_MODE_CONNECTED, DRM_MODE_UNKNOWNCONNECTION}) {
        for (const auto& connector : connectors) {
            if (wanted.empty() ? connector->connection == status
                               : equalsIgnoringCase(nameOf(*connector), wanted) ||
                                     parseUnsigned(wanted) == connector->connector_id)
                return *connector;
        }
    }

    std::vector<std::string> names;
    for (const auto& connector : connectors)
        names.push_back(fmt::format("{} ({})", nameOf(*connector), connector->connector_id));
    const std::string path = quote(device.node().path());
    if (names.empty())
        throw Error(ErrorKind::NotFound,
                    "{} has no connector. Check that its encoder's driver is loaded.", path);
    if (wanted.empty())
        throw Error(ErrorKind::NotFound,
                    "Nothing is plugged into {}. To drive an output anyway, set connector to one "
                    "of {}.",
                    path, join(names, ", "));
    throw Error(ErrorKind::NotFound, "{} has no connector {}. It has {}.", path, quote(wanted),
                join(names, ", "));
}

/// The index of the CRTC that drives the connector, else of an idle one, else of any that can.
unsigned chooseCrtc(const DrmDevice& device, std::span<const uint32_t> crtcs,
                    const drmModeConnector& connector, uint64_t current)
{
    uint32_t possible = 0;
    for (const uint32_t encoder : std::span(connector.encoders, connector.count_encoders))
        possible |= device.own(drmModeGetEncoder(device.fd(), encoder))->possible_crtcs;

    std::optional<unsigned> idle;
    std::optional<unsigned> taken;
    for (unsigned index = 0; index < crtcs.size(); ++index) {
        if (crtcs[index] == current)
            return index;
        if ((possible >> index & 1) == 0)
            continue;
        auto& kind = DrmObject(device, crtcs[index]).at("MODE_ID").value == 0 ? idle : taken;
        kind = kind.value_or(index);
    }
    if (!idle && !taken)
        throw Error(ErrorKind::Device, "{} has no CRTC that can drive {}.",
                    quote(device.node().path()), nameOf(connector));
    return idle ? *idle : *taken;
}

void findPlanes(const DrmDevice& device, unsigned crtcIndex, DrmOutput& output)
{
    std::optional<DrmPlane> primary;
    const auto all = device.own(drmModeGetPlaneResources(device.fd()));
    for (const uint32_t id : std::span(all->planes, all->count_planes)) {
        const auto plane = device.own(drmModeGetPlane(device.fd(), id));
        DrmPlane found{DrmObject(device, id),
                       {plane->formats, plane->formats + plane->count_formats}};
        const uint64_t type = found.object.at("type").value;
        const bool ours = plane->crtc_id == output.crtc.id();
        const bool free = plane->crtc_id == 0 && (plane->possible_crtcs >> crtcIndex & 1) != 0;
        if (type == DRM_PLANE_TYPE_PRIMARY && (ours || (free && !primary)))
            primary = std::move(found);
        else if (type == DRM_PLANE_TYPE_OVERLAY && (ours || free) && device.isXilinx())
            output.planes.push_back(std::move(found));
        else if (ours)
            output.otherPlanes.push_back(std::move(found.object));
    }
    if (!primary)
        throw Error(ErrorKind::Device, "{} has no primary plane for {}.",
                    quote(device.node().path()), output.name);
    output.planes.insert(output.planes.begin(), std::move(*primary));
}

} // namespace

std::string nameOf(const drmModeConnector& connector)
{
    const uint32_t type = connector.connector_type;
    return fmt::format("{}-{}", kConnectorTypes.at(type < kConnectorTypes.size() ? type : 0),
                       connector.connector_type_id);
}

std::optional<PlaneChoice> DrmOutput::planeFor(const PixelFormat& pixels) const
{
    std::optional<PlaneChoice> repacked;
    for (size_t index = 0; index < planes.size(); ++index) {
        const auto format = scanFormatFor(pixels, planes[index].fourccs);
        if (format && format->pixels == &pixels)
            return PlaneChoice{index, *format};
        if (format && !repacked)
            repacked = {index, *format};
    }
    return repacked;
}

DrmOutput findOutput(const DrmDevice& device, std::string_view connector)
{
    const auto resources = device.own(drmModeGetResources(device.fd()));
    Connectors connectors;
    for (const uint32_t id : std::span(resources->connectors, resources->count_connectors))
        connectors.push_back(device.own(drmModeGetConnector(device.fd(), id)));
    const drmModeConnector& chosen = chooseConnector(device, connectors, trimmed(connector));

    DrmOutput output{.name = nameOf(chosen),
                     .disconnected = chosen.connection == DRM_MODE_DISCONNECTED,
                     .connectorType = chosen.connector_type,
                     .listedModes = {chosen.modes, chosen.modes + chosen.count_modes},
                     .connector = DrmObject(device, chosen.connector_id)};

    const std::span<const uint32_t> crtcs(resources->crtcs, resources->count_crtcs);
    const unsigned index = chooseCrtc(device, crtcs, chosen, output.connector.at("CRTC_ID").value);
    output.crtc = DrmObject(device, crtcs[index]);
    findPlanes(device, index, output);
    for (const auto& other : connectors) {
        DrmObject object(device, other->connector_id);
        if (other.get() != &chosen && object.at("CRTC_ID").value == output.crtc.id())
            output.otherConnectors.push_back(std::move(object));
    }
    return output;
}

} // namespace axv::kms
