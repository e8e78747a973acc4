#include "tests/kernel/kms/card.h"

#include <filesystem>
#include <memory>
#include <span>
#include <system_error>

#include <drm_fourcc.h>
#include <fcntl.h>
#include <poll.h>
#include <xf86drm.h>

#include "fpga/base/device_node.h"

namespace axv::test {

namespace {

constexpr int kHangLimitMs = 60'000;

void require(bool succeeded, const char* what)
{
    if (!succeeded)
        throw std::system_error(errno, std::generic_category(), what);
}

template <typename Object>
std::unique_ptr<Object, void (*)(Object*)> owned(Object* object, void (*release)(Object*))
{
    require(object != nullptr, "reading a DRM object");
    return {object, release};
}

/// Its number and its value.
std::pair<uint32_t, uint64_t> propertyOf(int fd, uint32_t object, std::string_view name)
{
    const auto all = owned(drmModeObjectGetProperties(fd, object, DRM_MODE_OBJECT_ANY),
                           drmModeFreeObjectProperties);
    for (uint32_t i = 0; i < all->count_props; ++i) {
        if (owned(drmModeGetProperty(fd, all->props[i]), drmModeFreeProperty)->name == name)
            return {all->props[i], all->prop_values[i]};
    }
    throw std::runtime_error(fmt::format("Object {} has no {}.", object, name));
}

struct Assignment {
    uint32_t object;
    std::string_view property;
    uint64_t value;
};

void commit(int fd, std::initializer_list<Assignment> assignments)
{
    const auto request = owned(drmModeAtomicAlloc(), drmModeAtomicFree);
    for (const auto& [object, property, value] : assignments)
        drmModeAtomicAddProperty(request.get(), object, propertyOf(fd, object, property).first,
                                 value);
    require(drmModeAtomicCommit(fd, request.get(), DRM_MODE_ATOMIC_ALLOW_MODESET, nullptr) == 0,
            "committing");
}

/// It lasts as long as the descriptor.
drm_mode_create_dumb newBuffer(int fd, unsigned width, unsigned height)
{
    drm_mode_create_dumb buffer{.height = height, .width = width, .bpp = 32};
    require(drmIoctl(fd, DRM_IOCTL_MODE_CREATE_DUMB, &buffer) == 0, "allocating");
    return buffer;
}

uint32_t newFramebuffer(int fd, const drm_mode_create_dumb& buffer)
{
    drm_mode_fb_cmd2 request{.width = buffer.width,
                             .height = buffer.height,
                             .pixel_format = DRM_FORMAT_XRGB8888,
                             .handles = {buffer.handle},
                             .pitches = {buffer.pitch}};
    require(drmIoctl(fd, DRM_IOCTL_MODE_ADDFB2, &request) == 0, "adding a framebuffer");
    return request.fb_id;
}

} // namespace

Card::Card(bool master) : Card(UniqueFd(::open(kCard, O_RDWR | O_CLOEXEC)))
{
    if (master)
        require(drmIsMaster(fd()) != 0, "becoming the master");
    else
        drmDropMaster(fd());
}

Card::Card(UniqueFd descriptor) : fd_(std::move(descriptor))
{
    require(drmSetClientCap(fd(), DRM_CLIENT_CAP_ATOMIC, 1) == 0 &&
                drmSetClientCap(fd(), DRM_CLIENT_CAP_WRITEBACK_CONNECTORS, 1) == 0,
            "opening vkms");
    const auto resources = owned(drmModeGetResources(fd()), drmModeFreeResources);
    crtc_ = resources->crtcs[0];
    for (const uint32_t id : std::span(resources->connectors, resources->count_connectors)) {
        const auto found = owned(drmModeGetConnectorCurrent(fd(), id), drmModeFreeConnector);
        (found->connector_type == DRM_MODE_CONNECTOR_WRITEBACK ? writeback_ : connector_) = id;
    }
}

Card Card::ofTheSink()
{
    for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd")) {
        std::error_code closed;
        const int fd = std::stoi(entry.path().filename());
        if (std::filesystem::read_symlink(entry, closed) == kCard && drmIsMaster(fd) != 0)
            return Card(UniqueFd(::fcntl(fd, F_DUPFD_CLOEXEC, 0)));
    }
    throw std::runtime_error("No sink has the card.");
}

std::string Card::modeline() const
{
    const auto crtc = owned(drmModeGetCrtc(fd(), crtc_), drmModeFreeCrtc);
    if (crtc->mode_valid == 0)
        return "off";
    const drmModeModeInfo& mode = crtc->mode;
    std::string text = fmt::format("{} {} {} {} {} {} {} {} {}", mode.clock, mode.hdisplay,
                                   mode.hsync_start, mode.hsync_end, mode.htotal, mode.vdisplay,
                                   mode.vsync_start, mode.vsync_end, mode.vtotal);
    for (const auto& [flag, word] :
         {std::pair(DRM_MODE_FLAG_PHSYNC, " +hsync"), std::pair(DRM_MODE_FLAG_NHSYNC, " -hsync"),
          std::pair(DRM_MODE_FLAG_PVSYNC, " +vsync"), std::pair(DRM_MODE_FLAG_NVSYNC, " -vsync"),
          std::pair(DRM_MODE_FLAG_INTERLACE, " interlace")})
        text += (mode.flags & flag) != 0 ? word : "";
    return text;
}

uint32_t Card::framebuffer() const
{
    return owned(drmModeGetCrtc(fd(), crtc_), drmModeFreeCrtc)->buffer_id;
}

uint32_t Card::cursorFramebuffer() const
{
    return static_cast<uint32_t>(propertyOf(fd(), cursorPlane(), "FB_ID").second);
}

uint32_t Card::cursorPlane() const
{
    const auto planes = owned(drmModeGetPlaneResources(fd()), drmModeFreePlaneResources);
    for (const uint32_t id : std::span(planes->planes, planes->count_planes)) {
        if (propertyOf(fd(), id, "type").second == DRM_PLANE_TYPE_CURSOR)
            return id;
    }
    throw std::runtime_error("vkms has no cursor.");
}

Bytes Card::writeBack() const
{
    const drmModeModeInfo mode = owned(drmModeGetCrtc(fd(), crtc_), drmModeFreeCrtc)->mode;
    const drm_mode_create_dumb buffer = newBuffer(fd(), mode.hdisplay, mode.vdisplay);
    const uint32_t target = newFramebuffer(fd(), buffer);

    // vkms cannot drive both of its connectors at once.
    int fence = -1;
    commit(fd(), {{connector_, "CRTC_ID", 0},
                  {writeback_, "CRTC_ID", crtc_},
                  {writeback_, "WRITEBACK_FB_ID", target},
                  {writeback_, "WRITEBACK_OUT_FENCE_PTR", reinterpret_cast<uintptr_t>(&fence)}});
    const UniqueFd written(fence);
    pollfd done{fence, POLLIN, 0};
    require(::poll(&done, 1, kHangLimitMs) == 1, "waiting for the writeback");
    commit(fd(), {{writeback_, "CRTC_ID", 0}, {connector_, "CRTC_ID", crtc_}});

    drm_mode_map_dumb place{.handle = buffer.handle};
    require(drmIoctl(fd(), DRM_IOCTL_MODE_MAP_DUMB, &place) == 0, "mapping");
    const MemoryMapping mapping(fd(), buffer.size, static_cast<off_t>(place.offset));
    Bytes picture;
    for (size_t y = 0; y < buffer.height; ++y) {
        const auto row = mapping.bytes().subspan(y * buffer.pitch, size_t{buffer.width} * 4);
        picture.insert(picture.end(), row.begin(), row.end());
    }
    return picture;
}

void Card::showDesktop(unsigned width) const
{
    const auto output = owned(drmModeGetConnector(fd(), connector_), drmModeFreeConnector);
    for (drmModeModeInfo& mode : std::span(output->modes, output->count_modes)) {
        if (mode.hdisplay != width)
            continue;
        uint32_t id = connector_;
        const uint32_t desktop = newFramebuffer(fd(), newBuffer(fd(), width, mode.vdisplay));
        require(drmModeSetCrtc(fd(), crtc_, desktop, 0, 0, &id, 1, &mode) == 0, "setting a mode");
        return;
    }
    throw std::runtime_error("vkms has no mode of that width.");
}

void Card::showCursor(bool legacy) const
{
    constexpr unsigned kSide = 32;
    const drm_mode_create_dumb buffer = newBuffer(fd(), kSide, kSide);
    require((legacy ? drmModeSetCursor(fd(), crtc_, buffer.handle, kSide, kSide)
                    : drmModeSetPlane(fd(), cursorPlane(), crtc_, newFramebuffer(fd(), buffer), 0,
                                      0, 0, kSide, kSide, 0, 0, kSide << 16, kSide << 16)) == 0,
            "setting a cursor");
}

void Card::switchOff() const
{
    require(drmModeSetCursor(fd(), crtc_, 0, 0, 0) == 0 &&
                drmModeSetCrtc(fd(), crtc_, 0, 0, 0, nullptr, 0, nullptr) == 0,
            "switching off");
}

} // namespace axv::test
