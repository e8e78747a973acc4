#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "fpga/backend/kms/drm_device.h"
#include "fpga/backend/kms/drm_formats.h"
#include "fpga/frames/lent_frame.h"

namespace axv::kms {

/// The size and format of what a plane shows.
struct PictureShape {
    ScanFormat format;
    unsigned width = 0;
    unsigned height = 0;

    const Layout& layout() const { return format.pixels->layout; }
};

/// The device's name for a piece of memory.
class GemHandle {
public:
    GemHandle(std::shared_ptr<const DrmDevice> device, uint32_t id)
        : device_(std::move(device)), id_(id)
    {
    }
    ~GemHandle();
    GemHandle(const GemHandle&) = delete;
    GemHandle& operator=(const GemHandle&) = delete;

    uint32_t id() const { return id_; }

private:
    std::shared_ptr<const DrmDevice> device_;
    uint32_t id_;
};

struct GemPlane {
    std::shared_ptr<const GemHandle> memory;
    uint32_t offset = 0;
    uint32_t stride = 0;

    bool operator==(const GemPlane&) const = default;
};

using GemPlanes = std::array<GemPlane, kMaxPlanes>;

/// A picture that a plane can show. Destroying one that is on the screen turns the plane off.
class Framebuffer {
public:
    /// Null, with errno set, if the driver refuses. A `field` is for linux-xlnx only.
    static std::shared_ptr<const Framebuffer> add(const std::shared_ptr<const DrmDevice>& device,
                                                  const PictureShape& shape,
                                                  const GemPlanes& planes,
                                                  std::optional<Field> field);

    Framebuffer(std::shared_ptr<const DrmDevice> device, uint32_t id)
        : device_(std::move(device)), id_(id)
    {
    }
    ~Framebuffer();
    Framebuffer(const Framebuffer&) = delete;
    Framebuffer& operator=(const Framebuffer&) = delete;

    uint32_t id() const { return id_; }

private:
    std::shared_ptr<const DrmDevice> device_;
    uint32_t id_;
};

/// A picture in the device's own memory, which the CPU draws in.
class DumbBuffer {
public:
    DumbBuffer(std::shared_ptr<const DrmDevice> device, const PictureShape& shape);

    const FrameView& view() const { return view_; }
    /// Throws if the driver refuses.
    std::shared_ptr<const Framebuffer> framebuffer(std::optional<Field> field);

private:
    std::shared_ptr<const DrmDevice> device_;
    PictureShape shape_;
    GemPlanes planes_;
    std::optional<MemoryMapping> mapping_;
    FrameView view_;
    /// For a frame, a top field and a bottom field.
    std::array<std::shared_ptr<const Framebuffer>, 3> framebuffers_;
};

/// The same memory as a DMA-BUF, which does not keep the device open. Null if there is none.
std::unique_ptr<LentFrame> exportDumbBuffer(const std::shared_ptr<const DrmDevice>& device,
                                            const PictureShape& shape);

/// The bytes to which the driver rounds up a stride of its own.
uint32_t strideAlignmentOf(const std::shared_ptr<const DrmDevice>& device);

} // namespace axv::kms
