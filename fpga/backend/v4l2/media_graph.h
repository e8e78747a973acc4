#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/backend/v4l2/video_node.h"

namespace axv::v4l2 {

/// A /dev/mediaN: which cores there are, and which feeds which.
class MediaGraph {
public:
    struct Entity {
        uint32_t id = 0;
        std::string name;
        dev_t number = 0; // Of its node; 0 if it has none.
        bool isVideoNode = false;

        bool isSubdevice() const { return number != 0 && !isVideoNode; }
    };

    struct Pad {
        size_t entity = 0; // An index into entities().
        unsigned index = 0;

        bool operator==(const Pad&) const = default;
    };

    struct Link {
        Pad source;
        Pad sink;
        bool enabled = false;
        bool immutable = false;
    };

    explicit MediaGraph(std::string path);

    /// Whether `path` names a media node at all.
    static bool isAt(const std::string& path);
    /// The graph that `node` is part of. Throws if the node is of no use without it, and it cannot
    /// be opened.
    static std::optional<MediaGraph> around(const VideoNode& node);

    const std::vector<Entity>& entities() const { return entities_; }
    const std::vector<Link>& links() const { return links_; }
    const Entity& entityOf(Pad pad) const { return entities_[pad.entity]; }
    /// `"name":index`, as media-ctl spells a pad.
    std::string nameOf(Pad pad) const;
    /// The path of an entity's node. Throws if it has none.
    std::string pathOf(size_t entity) const;

    /// Reads the links' states again.
    void refresh();
    /// Takes an index into links().
    void setEnabled(size_t link, bool enabled);

private:
    DeviceNode node_;
    std::vector<Entity> entities_;
    std::vector<Link> links_;
};

} // namespace axv::v4l2
