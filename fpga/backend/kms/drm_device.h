#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <xf86drmMode.h>

#include "fpga/base/device_node.h"

namespace axv::kms {

struct DrmFree {
    void operator()(drmModeRes* object) const { drmModeFreeResources(object); }
    void operator()(drmModeConnector* object) const { drmModeFreeConnector(object); }
    void operator()(drmModeEncoder* object) const { drmModeFreeEncoder(object); }
    void operator()(drmModePlaneRes* object) const { drmModeFreePlaneResources(object); }
    void operator()(drmModePlane* object) const { drmModeFreePlane(object); }
    void operator()(drmModeObjectProperties* object) const { drmModeFreeObjectProperties(object); }
    void operator()(drmModePropertyRes* object) const { drmModeFreeProperty(object); }
    void operator()(drmModePropertyBlobRes* object) const { drmModeFreePropertyBlob(object); }
    void operator()(drmModeAtomicReq* object) const { drmModeAtomicFree(object); }
};

/// Owns what libdrm returned.
template <typename Object>
using Drm = std::unique_ptr<Object, DrmFree>;

/// The name that a DRM driver gives itself; empty if the node does not answer.
std::string driverOf(const DeviceNode& node);

/// A DRM node with atomic mode setting, of which we are the master.
class DrmDevice {
public:
    /// Throws, saying what to do, if it is anything less.
    explicit DrmDevice(const std::string& path);

    const DeviceNode& node() const { return node_; }
    int fd() const { return node_.fd(); }
    /// Its driver is that of linux-xlnx, which has rules of its own.
    bool isXlnx() const { return driver_ == "xlnx"; }
    /// That, or a chip's own DisplayPort. None of them refuses a stride that its DMA cannot read,
    /// and each plane has its own few formats.
    bool isXilinx() const { return isXlnx() || driver_ == "zynqmp-dpsub" || driver_ == "mmi-dc"; }
    /// For how many rasters a picture stays on the screen after the flip that replaces it.
    unsigned flipLag() const { return isXlnx() ? 1 : 0; }

    /// Adopts the result of one of libdrm's getters. Throws if that failed.
    template <typename Object>
    Drm<Object> own(Object* object) const
    {
        if (object == nullptr)
            node_.fail(errno, "read its display resources");
        return Drm<Object>(object);
    }

private:
    DeviceNode node_;
    std::string driver_;
};

/// A connector, CRTC or plane, with its properties as they were when it was read.
class DrmObject {
public:
    struct Property {
        uint32_t id = 0;
        uint64_t value = 0;
        uint64_t greatest = 0; // Of a range.
        std::map<std::string, uint64_t, std::less<>> choices;
    };

    DrmObject() = default;
    DrmObject(const DrmDevice& device, uint32_t id);

    uint32_t id() const { return id_; }
    const Property* find(std::string_view name) const;
    /// Throws if it has none of that name.
    const Property& at(std::string_view name) const;

private:
    uint32_t id_ = 0;
    std::map<std::string, Property, std::less<>> properties_;
};

/// The values of one atomic commit.
class AtomicChange {
public:
    void set(const DrmObject& object, std::string_view property, uint64_t value);
    /// Does nothing unless the object has that property, and the property that choice.
    void choose(const DrmObject& object, std::string_view property, std::string_view choice);
    /// Adds what `other` sets and this does not.
    void fillFrom(const AtomicChange& other);
    /// The change that puts back what the objects had when they were read.
    AtomicChange undone() const;

    /// 0, or the errno.
    int commit(const DrmDevice& device, uint32_t flags, void* eventData = nullptr) const;

private:
    struct Values {
        uint64_t wanted;
        uint64_t former;
    };

    /// By object and property.
    std::map<std::pair<uint32_t, uint32_t>, Values> values_;
};

/// A mode that the kernel knows by a number.
class ModeBlob {
public:
    ModeBlob(std::shared_ptr<const DrmDevice> device, const drmModeModeInfo& mode);
    ~ModeBlob();
    ModeBlob(const ModeBlob&) = delete;
    ModeBlob& operator=(const ModeBlob&) = delete;

    uint32_t id() const { return id_; }

private:
    std::shared_ptr<const DrmDevice> device_;
    uint32_t id_ = 0;
};

} // namespace axv::kms
