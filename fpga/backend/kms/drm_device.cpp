#include "fpga/backend/kms/drm_device.h"

#include <span>

#include <sys/file.h>
#include <xf86drm.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv::kms {

std::string driverOf(const DeviceNode& node)
{
    const std::unique_ptr<drmVersion, void (*)(drmVersion*)> version(drmGetVersion(node.fd()),
                                                                     drmFreeVersion);
    return version && version->name != nullptr ? version->name : "";
}

DrmDevice::DrmDevice(const std::string& path) : node_(path), driver_(driverOf(node_))
{
    if (!Drm<drmModeRes>(drmModeGetResources(fd())))
        throw Error(ErrorKind::Settings,
                    "{} is the wrong kind of device: it only renders, and has no display. "
                    "`axivideo devices` lists what there is.",
                    quote(path));
    if (drmSetClientCap(fd(), DRM_CLIENT_CAP_ATOMIC, 1) != 0)
        throw Error(ErrorKind::Settings,
                    "The driver of {}, {}, has no atomic mode setting. Use kmssink with it.",
                    quote(path), printable(driver_));
    // linux-xlnx lets every root process act as a master, so the lock keeps ours apart there.
    if ((drmIsMaster(fd()) == 0 && drmSetMaster(fd()) != 0) ||
        (::flock(fd(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK))
        throw Error(ErrorKind::Busy,
                    "The device {} is busy: another element or program is its DRM master. Stop "
                    "the desktop or that program; `fuser -v` names it.",
                    quote(path));
}

DrmObject::DrmObject(const DrmDevice& device, uint32_t id) : id_(id)
{
    const auto all = device.own(drmModeObjectGetProperties(device.fd(), id, DRM_MODE_OBJECT_ANY));
    for (uint32_t i = 0; i < all->count_props; ++i) {
        const auto described = device.own(drmModeGetProperty(device.fd(), all->props[i]));
        Property& property = properties_[described->name];
        property.id = all->props[i];
        property.value = all->prop_values[i];
        if ((described->flags & DRM_MODE_PROP_RANGE) != 0 && described->count_values == 2)
            property.greatest = described->values[1];
        const bool bits = (described->flags & DRM_MODE_PROP_BITMASK) != 0;
        for (const auto& choice : std::span(described->enums, described->count_enums))
            property.choices[choice.name] = bits ? uint64_t{1} << choice.value : choice.value;
    }
}

const DrmObject::Property* DrmObject::find(std::string_view name) const
{
    const auto found = properties_.find(name);
    return found != properties_.end() ? &found->second : nullptr;
}

const DrmObject::Property& DrmObject::at(std::string_view name) const
{
    if (const Property* property = find(name))
        return *property;
    throw Error(ErrorKind::Device, "DRM object {} lacks the property {}.", id_, name);
}

void AtomicChange::set(const DrmObject& object, std::string_view property, uint64_t value)
{
    const DrmObject::Property& found = object.at(property);
    values_[{object.id(), found.id}] = {value, found.value};
}

void AtomicChange::choose(const DrmObject& object, std::string_view property,
                          std::string_view choice)
{
    if (const DrmObject::Property* found = object.find(property)) {
        if (const auto value = found->choices.find(choice); value != found->choices.end())
            set(object, property, value->second);
    }
}

void AtomicChange::fillFrom(const AtomicChange& other)
{
    values_.insert(other.values_.begin(), other.values_.end());
}

AtomicChange AtomicChange::undone() const
{
    AtomicChange reverse = *this;
    for (auto& entry : reverse.values_)
        std::swap(entry.second.wanted, entry.second.former);
    return reverse;
}

int AtomicChange::commit(const DrmDevice& device, uint32_t flags, void* eventData) const
{
    const Drm<drmModeAtomicReq> request(drmModeAtomicAlloc());
    for (const auto& [key, values] : values_) {
        if (drmModeAtomicAddProperty(request.get(), key.first, key.second, values.wanted) < 0)
            return ENOMEM;
    }
    return drmModeAtomicCommit(device.fd(), request.get(), flags, eventData) == 0 ? 0 : errno;
}

ModeBlob::ModeBlob(std::shared_ptr<const DrmDevice> device, const drmModeModeInfo& mode)
    : device_(std::move(device))
{
    if (drmModeCreatePropertyBlob(device_->fd(), &mode, sizeof mode, &id_) != 0)
        device_->node().fail(errno, "describe a mode");
}

ModeBlob::~ModeBlob()
{
    drmModeDestroyPropertyBlob(device_->fd(), id_);
}

} // namespace axv::kms
