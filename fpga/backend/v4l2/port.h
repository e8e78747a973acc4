#pragma once

#include <memory>
#include <vector>

#include "fpga/backend/v4l2/route.h"
#include "fpga/frames/dma_buf.h"

namespace axv::v4l2 {

/// One direction of a video node, with the cores behind it: what it can carry, and its format.
class Port {
public:
    /// Takes the node over and enables its route's links. Throws if `bus` asks for what only a
    /// VDMA could give.
    Port(std::shared_ptr<const VideoNode> node, Direction direction, Route::Origin origin,
         BusSettings bus);
    ~Port();
    Port(const Port&) = delete;
    Port& operator=(const Port&) = delete;

    const VideoNode& node() const { return *node_; }
    Direction direction() const { return direction_; }
    Route& route() { return route_; }

    bool takesDmaBufs() const { return takesDmaBufs_; }

    /// Finds what it can carry now, which may hang on its input. Throws if that is nothing.
    void learnFormats();
    /// What it has at present comes first.
    std::span<const StoredFormat> formats() const { return formats_; }
    /// The size and scan that it has if left alone.
    VideoHints nativeVideo();
    std::optional<Colorimetry> colorimetryIn(const StoredFormat& stored) const;

    /// Sets the pads and the node, which must have no buffers. Throws unless `video` is what they
    /// agree to.
    void configure(const VideoFormat& video);
    /// Changes to the strides of `planes`, if the driver takes just those.
    void adoptStrides(const DmaBufPlanes& planes);

    const StoredFormat& stored() const { return stored_; }
    const NodeFormat& format() const { return format_; }
    const Geometry& geometry() const { return geometry_; }
    /// Each buffer holds one field.
    bool carriesFields() const;

    [[noreturn]] void failToStart(int error);

private:
    std::vector<uint32_t> reachableCodes();
    void addVdmaFormat(uint32_t code);
    std::vector<uint32_t> fourccsFor(uint32_t code);
    void addListedFormats(uint32_t code);
    bool suitsSettings(const StoredFormat& stored) const;
    NodeFormat requestFor(const VideoFormat& video);
    void checkFrameBufferTakes(const NodeFormat& request) const;
    void setPads(NodeFormat& request);
    void checkOutcome(const VideoFormat& video, const NodeFormat& request) const;

    std::shared_ptr<const VideoNode> node_;
    Direction direction_;
    BusSettings bus_;
    bool takesDmaBufs_;
    Route route_;
    std::vector<StoredFormat> formats_;

    StoredFormat stored_;
    NodeFormat format_;
    Geometry geometry_;
};

} // namespace axv::v4l2
