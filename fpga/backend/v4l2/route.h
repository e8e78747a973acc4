#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fpga/backend/v4l2/media_graph.h"
#include "fpga/backend/v4l2/subdevice.h"

namespace axv::v4l2 {

/// The cores that a video node's pictures pass through. Sets their links and their pads' formats,
/// which is what media-ctl would be needed for. Empty for a node that has no subdevices.
class Route {
public:
    enum class Origin : uint8_t {
        Any,         // As far upstream as the links lead.
        Generator,   // A TPG, cut off from its input.
        Passthrough, // As Any, but by way of a TPG if there is one.
    };

    struct Stage {
        size_t entity = 0;
        const Subdevice* device = nullptr;
        std::optional<unsigned> sinkPad; // Those that the video passes.
        std::optional<unsigned> sourcePad;
    };

    /// Changes nothing yet. Enabled links are preferred.
    Route(const VideoNode& node, Direction direction, Origin origin = Origin::Any);
    /// Joins the links again that connect() has cut.
    ~Route();
    Route(const Route&) = delete;
    Route& operator=(const Route&) = delete;

    bool empty() const { return stages_.empty(); }
    /// In the order in which the video passes them.
    const std::vector<Stage>& stages() const { return stages_; }
    /// The TPG nearest to the node, or null.
    const Stage* generator() const;
    /// The path of the video node at the other end; empty if there is none.
    const std::string& farNode() const { return farNode_; }
    /// The name of the core next to the node.
    const std::string& neighbour() const;

    /// Enables its links, and disables those that are in their way.
    void connect();
    /// The first core's video is what a cable brings, so its format is to be read and never set.
    void keepOrigin() { keepsOrigin_ = true; }
    bool keepsOrigin() const { return keepsOrigin_; }

    /// Of the pad next to the node.
    PadFormat format() const;
    /// Of the video where it enters the route.
    PadFormat originFormat() const;
    /// Sets every pad so that the one next to the node comes as near to `wanted` as it can, and
    /// returns that pad's format. After a trial, its code is 0 if two pads would disagree.
    PadFormat setFormat(const PadFormat& wanted, Effect effect = Effect::Real);

    /// Why the kernel refuses to start, if the graph shows it. `busCode` is the node's own.
    std::string explainRefusal(uint32_t busCode);

private:
    using Path = std::vector<size_t>; // Of links, away from the node.

    /// Which cores are asked for something new.
    struct Changes {
        size_t firstToConvert = 0;
        bool resizes = true;
    };

    const Subdevice& subdevice(size_t entity);
    MediaGraph::Pad nearEnd(size_t link) const;
    MediaGraph::Pad farEnd(size_t link) const;
    bool extend(Path& path, bool needsGenerator);
    void layStages();

    PadFormat pull(const PadFormat& wanted, Changes changes, Effect effect) const;
    PadFormat askOf(size_t index, const PadFormat& input, const PadFormat& wanted, Changes changes,
                    Effect effect) const;
    bool mayConvert(uint32_t from, uint32_t to) const;
    void push(MediaGraph::Pad source, const PadFormat& format, unsigned depth);
    void matchNode(size_t entity, const PadFormat& format) const;
    std::optional<PadFormat> formatAt(MediaGraph::Pad pad, Direction ofNode, const PadFormat& other,
                                      uint32_t busCode);
    std::vector<size_t> joinedLinks() const;

    const VideoNode& node_;
    Direction direction_;
    Origin origin_;
    std::optional<MediaGraph> graph_;
    std::map<size_t, Subdevice> subdevices_;
    Path path_;
    std::vector<Stage> stages_;
    std::string farNode_;
    std::vector<size_t> cut_;
    bool keepsOrigin_ = false;
};

} // namespace axv::v4l2
