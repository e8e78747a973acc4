#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "fpga/backend/v4l2/formats.h"
#include "fpga/backend/v4l2/tree_node.h"
#include "fpga/base/device_node.h"

namespace axv::v4l2 {

/// The driver of Xilinx's video pipelines, in mainline and linux-xlnx alike.
inline constexpr std::string_view kCompositeDriver = "xilinx-vipp";

constexpr bool isXilinxDriver(std::string_view driver)
{
    return driver == kCompositeDriver || driver == "xilinx-mem2mem";
}

enum class Direction : uint8_t { Capture, Output };

/// What moves a node's pictures, where that matters.
enum class DmaEngine : uint8_t {
    Other,
    Vdma,        // Stores TDATA as it is, whatever the fourcc.
    FrameBuffer, // Xilinx's Frame Buffer Read and Write, which convert.
};

/// A /dev/videoN, with the single-planar and the multi-planar API made one.
class VideoNode : public DeviceNode {
public:
    /// Throws, saying what it is instead, if it is not a video node.
    explicit VideoNode(std::string path);

    const std::string& driver() const { return driver_; }
    const std::string& card() const { return card_; }
    /// `"/dev/video0" (its name)`, for messages.
    std::string label() const;

    /// Whether it streams video that way.
    bool has(Direction direction) const;
    bool isMemoryToMemory() const;
    bool isMultiPlanar() const;
    /// Its formats hang on those of a media graph's pads.
    bool needsGraph() const;
    bool isXilinx() const { return isXilinxDriver(driver_); }
    DmaEngine backend() const { return engine_; }
    /// The DMA of a node of Xilinx's.
    const TreeNode& dma() const { return dma_; }
    /// With nothing queued, its DMA goes on with the last buffer, which the driver has given back.
    bool parks() const { return engine_ != DmaEngine::Other && !steps_; }
    /// Its DMA moves each buffer once and then waits, but the driver gives a buffer back as soon as
    /// that starts. This is the "low latency" mode that linux-xlnx has for Frame Buffer cores.
    bool steps() const { return steps_; }
    /// For a node without buffers. Each stream needs it anew. False if the driver cannot.
    bool setStepping(bool steps) const;
    /// Follows STREAMON, which in that mode starts nothing.
    void startStepping() const;
    uint32_t bufferType(Direction direction) const;

    /// Throws if another element or program has it. Keeps other elements out until it is closed.
    void claim(Direction direction) const;

    // Both of these would free the buffers that this descriptor has.

    /// Whether somebody else has buffers on it.
    bool isInUse(Direction direction) const;
    bool takesDmaBufs(Direction direction) const;

    /// Those that go with `busCode`, if that is not 0 and the driver can tell.
    std::vector<uint32_t> fourccs(Direction direction, uint32_t busCode = 0) const;
    NodeFormat format(Direction direction) const;
    /// What the driver would make of `wanted`; empty if it refuses to say.
    std::optional<NodeFormat> tryFormat(Direction direction, const NodeFormat& wanted) const;
    NodeFormat setFormat(Direction direction, const NodeFormat& wanted) const;

    /// Frames a second, if the driver knows.
    std::optional<Fraction> rate(Direction direction) const;
    /// Does nothing if the driver has no say in it.
    void askForRate(Direction direction, Fraction rate) const;

private:
    int exchangeFormat(unsigned long request, Direction direction, NodeFormat& format) const;
    TreeNode findDma() const;
    DmaEngine findEngine() const;

    std::string driver_;
    std::string card_;
    uint32_t capabilities_ = 0;
    TreeNode dma_;
    DmaEngine engine_ = DmaEngine::Other;
    mutable bool steps_ = false; // The driver's state, which it does not tell.
};

/// The text in one of the kernel's fixed fields.
template <typename Char, size_t Size>
std::string textIn(const Char (&field)[Size]) // NOLINT(*-avoid-c-arrays)
{
    return printable(std::string(field, std::find(field, field + Size, 0)));
}

} // namespace axv::v4l2
