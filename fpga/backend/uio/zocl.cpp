#include <array>
#include <string_view>

#include <fcntl.h>
#include <sys/ioctl.h>

#include "fpga/backend/uio/page_source.h"
#include "fpga/backend/uio/uio_node.h"
#include "fpga/base/folder.h"

// XRT's DRM driver. These calls are alike in its versions 2.13 to 2.17, and need no xclbin.

namespace axv {

namespace {

struct DrmVersion {
    std::array<int, 3> numbers{};
    size_t nameBytes = 0;
    char* name = nullptr;
    std::array<size_t, 4> otherTexts{};
};
struct GemClose {
    uint32_t handle = 0;
    uint32_t padding = 0;
};
struct PrimeExport {
    uint32_t handle = 0;
    uint32_t openFlags = O_RDWR | O_CLOEXEC;
    int32_t fd = -1;
};
struct CreateBo {
    uint64_t bytes = 0;
    uint32_t handle = 0;
    uint32_t flags = 0;
};
struct MapBo {
    uint32_t handle = 0;
    uint32_t padding = 0;
    uint64_t offset = 0;
};
struct SyncBo {
    uint32_t handle = 0;
    uint32_t fromDevice = 0;
    uint64_t offset = 0;
    uint64_t bytes = 0;
};
struct InfoBo {
    uint32_t handle = 0;
    uint32_t flags = 0;
    uint64_t bytes = 0;
    uint64_t address = 0;
};
constexpr unsigned long kDrmVersion = _IOWR('d', 0x00, DrmVersion);
constexpr unsigned long kGemClose = _IOW('d', 0x09, GemClose);
constexpr unsigned long kPrimeExport = _IOWR('d', 0x2d, PrimeExport);
constexpr unsigned long kCreateBo = _IOWR('d', 0x40, CreateBo);
constexpr unsigned long kMapBo = _IOWR('d', 0x43, MapBo);
constexpr unsigned long kSyncBo = _IOWR('d', 0x44, SyncBo);
constexpr unsigned long kInfoBo = _IOWR('d', 0x45, InfoBo);
constexpr uint32_t kBoIsCached = 1U << 24;
/// CREATE_BO answers with the flags of the driver's zocl_bo.h. Those of zynq_ioctl.h are not used.
constexpr uint32_t kBoIsBehindIommu = 1U << 27;

class BufferObject {
public:
    BufferObject(std::shared_ptr<const DeviceNode> zocl, size_t bytes)
        : zocl_(std::move(zocl)), created_{.bytes = bytes, .flags = kBoIsCached}
    {
        zocl_->call(kCreateBo, created_, fmt::format("allocate {} bytes", bytes));
    }
    ~BufferObject()
    {
        GemClose request{created_.handle};
        zocl_->tryCall(kGemClose, request);
    }
    BufferObject(const BufferObject&) = delete;
    BufferObject& operator=(const BufferObject&) = delete;

    uint32_t handle() const { return created_.handle; }
    bool isContiguous() const { return (created_.flags & kBoIsBehindIommu) == 0; }
    int handOver(HandOver direction) const
    {
        SyncBo request{handle(), direction == HandOver::ToCpu ? 1U : 0U, 0, created_.bytes};
        return zocl_->tryCall(kSyncBo, request);
    }

private:
    std::shared_ptr<const DeviceNode> zocl_;
    CreateBo created_;
};

KernelPages takeFromZocl(const std::shared_ptr<const DeviceNode>& zocl, size_t bytes)
{
    const auto object = std::make_shared<const BufferObject>(zocl, bytes);
    if (!object->isContiguous())
        throw Error(ErrorKind::Device,
                    "zocl ({}) works through an IOMMU, so its pages are not contiguous. Turn the "
                    "SMMU off, or reserve DMA memory as docs/uio.md shows.",
                    zocl->path());
    InfoBo info{object->handle()};
    zocl->call(kInfoBo, info, "learn a buffer's address");
    MapBo map{object->handle()};
    zocl->call(kMapBo, map, "map a buffer");
    PrimeExport prime{object->handle()};
    zocl->call(kPrimeExport, prime, "export a DMA-BUF");
    return {UniqueFd(prime.fd), MemoryMapping(zocl->fd(), bytes, static_cast<off_t>(map.offset)),
            info.address, [object](HandOver direction) { return object->handOver(direction); }};
}

bool isZocl(const DeviceNode& node)
{
    std::array<char, 16> name{};
    DrmVersion version{.nameBytes = name.size() - 1, .name = name.data()};
    return node.tryCall(kDrmVersion, version) == 0 && std::string_view(name.data()) == "zocl";
}

} // namespace

std::optional<PageSource> openZocl(const Machine& machine)
{
    for (const auto& path : entriesStartingWith("renderD", machine.path("dev/dri"))) {
        const auto node = std::make_shared<const DeviceNode>(openRootsDevice(path));
        if (isZocl(*node))
            return PageSource{path, "zocl",
                              [node](size_t bytes) { return takeFromZocl(node, bytes); }};
    }
    return std::nullopt;
}

} // namespace axv
