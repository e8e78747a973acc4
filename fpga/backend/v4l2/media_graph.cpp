#include "fpga/backend/v4l2/media_graph.h"

#include <filesystem>
#include <map>

#include <linux/media.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "fpga/base/error.h"
#include "fpga/base/folder.h"

namespace axv::v4l2 {

namespace {

struct Topology {
    std::vector<media_v2_entity> entities;
    std::vector<media_v2_interface> interfaces;
    std::vector<media_v2_pad> pads;
    std::vector<media_v2_link> links;
};

template <typename Item>
uint64_t room(std::vector<Item>& items, uint32_t count)
{
    items.resize(count);
    return reinterpret_cast<uintptr_t>(items.data());
}

Topology topologyOf(const DeviceNode& node)
{
    constexpr std::string_view kAction = "read its media graph";
    media_v2_topology raw{};
    node.call(MEDIA_IOC_G_TOPOLOGY, raw, kAction);
    Topology topology;
    raw.ptr_entities = room(topology.entities, raw.num_entities);
    raw.ptr_interfaces = room(topology.interfaces, raw.num_interfaces);
    raw.ptr_pads = room(topology.pads, raw.num_pads);
    raw.ptr_links = room(topology.links, raw.num_links);
    node.call(MEDIA_IOC_G_TOPOLOGY, raw, kAction);
    return topology;
}

} // namespace

MediaGraph::MediaGraph(std::string path) : node_(std::move(path))
{
    refresh();
}

bool MediaGraph::isAt(const std::string& path)
{
    struct stat status {};
    return ::stat(path.c_str(), &status) == 0 && S_ISCHR(status.st_mode) &&
           nodePathOf(status.st_rdev).starts_with("/dev/media");
}

std::optional<MediaGraph> MediaGraph::around(const VideoNode& node)
{
    for (const auto& sibling : entriesOf(sysfsPathOf(node.number()) + "/device")) {
        const std::string name = sibling.filename();
        if (!name.starts_with("media"))
            continue;
        try {
            MediaGraph graph("/dev/" + name);
            if (std::ranges::count(graph.entities_, node.number(), &Entity::number) > 0)
                return graph;
        } catch (const Error&) {
            if (node.needsGraph())
                throw;
        }
    }
    if (node.driver() == kCompositeDriver)
        throw Error(ErrorKind::NotFound,
                    "{} has no media node, so the driver of one of its cores has not been loaded. "
                    "`dmesg` usually says which.",
                    node.label());
    return std::nullopt;
}

void MediaGraph::refresh()
{
    const Topology topology = topologyOf(node_);
    entities_.clear();
    links_.clear();

    std::map<uint32_t, size_t> entityById;
    for (const media_v2_entity& entity : topology.entities) {
        entityById[uint32_t{entity.id}] = entities_.size();
        entities_.push_back({entity.id, textIn(entity.name)});
    }
    std::map<uint32_t, Pad> padById;
    for (const media_v2_pad& pad : topology.pads)
        padById[uint32_t{pad.id}] = {entityById[uint32_t{pad.entity_id}], pad.index};

    for (const media_v2_link& link : topology.links) {
        const uint32_t source = link.source_id;
        const uint32_t sink = link.sink_id;
        if (padById.contains(source) && padById.contains(sink))
            links_.push_back({padById[source], padById[sink],
                              (link.flags & MEDIA_LNK_FL_ENABLED) != 0,
                              (link.flags & MEDIA_LNK_FL_IMMUTABLE) != 0});
        for (const media_v2_interface& interface : topology.interfaces) {
            if (interface.id != source || !entityById.contains(sink))
                continue;
            Entity& entity = entities_[entityById[sink]];
            entity.isVideoNode = interface.intf_type == MEDIA_INTF_T_V4L_VIDEO;
            if (entity.isVideoNode || interface.intf_type == MEDIA_INTF_T_V4L_SUBDEV)
                entity.number = makedev(interface.devnode.major, interface.devnode.minor);
        }
    }
}

std::string MediaGraph::nameOf(Pad pad) const
{
    return fmt::format("\"{}\":{}", entityOf(pad).name, pad.index);
}

std::string MediaGraph::pathOf(size_t entity) const
{
    std::string path = nodePathOf(entities_[entity].number);
    if (path.empty())
        throw Error(ErrorKind::NotFound, "The entity {} of {} has no device node.",
                    quote(entities_[entity].name), quote(node_.path()));
    return path;
}

void MediaGraph::setEnabled(size_t link, bool enabled)
{
    Link& known = links_[link];
    if (known.enabled == enabled)
        return;
    const auto describe = [this](Pad pad) {
        return media_pad_desc{.entity = entityOf(pad).id,
                              .index = static_cast<uint16_t>(pad.index)};
    };
    media_link_desc request{.source = describe(known.source),
                            .sink = describe(known.sink),
                            .flags = enabled ? uint32_t{MEDIA_LNK_FL_ENABLED} : 0};
    node_.call(MEDIA_IOC_SETUP_LINK, request,
               fmt::format("{} the link {} -> {}", enabled ? "enable" : "disable",
                           nameOf(known.source), nameOf(known.sink)));
    known.enabled = enabled;
}

} // namespace axv::v4l2
