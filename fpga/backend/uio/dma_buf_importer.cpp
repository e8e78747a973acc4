#include "fpga/backend/uio/dma_buf_importer.h"

#include <fcntl.h>
#include <sys/ioctl.h>

#include "fpga/backend/uio/own_dma_buf.h"

namespace axv {

namespace {

/// The argument of linux-xlnx's two ioctls on a UIO device.
struct MapRequest {
    int32_t fd = -1;
    uint64_t address = 0;
    uint64_t bytes = 0;
    uint8_t direction = 2; // To the device.
};
constexpr unsigned long kMap = _IOWR('U', 1, MapRequest);
constexpr unsigned long kUnmap = _IOWR('U', 2, MapRequest);

class ImportedBuffer : public DmaBuffer {
public:
    ImportedBuffer(ByteRange addresses, std::shared_ptr<const void> owner)
        : DmaBuffer(static_cast<size_t>(addresses.bytes), addresses.start), owner_(std::move(owner))
    {
    }

private:
    std::shared_ptr<const void> owner_;
};

/// Mapped for one frame, which also cleans the cache, whether or not its producer did.
class MappedBuffer : public ImportedBuffer {
public:
    MappedBuffer(std::shared_ptr<const DeviceNode> device, UniqueFd dmaBuf, ByteRange addresses,
                 std::shared_ptr<const void> owner)
        : ImportedBuffer(addresses, std::move(owner)), device_(std::move(device)),
          dmaBuf_(std::move(dmaBuf))
    {
    }
    ~MappedBuffer() override
    {
        MapRequest request{.fd = dmaBuf_.get()};
        device_->tryCall(kUnmap, request);
    }

private:
    std::shared_ptr<const DeviceNode> device_;
    UniqueFd dmaBuf_;
};

} // namespace

DmaBufImporter::DmaBufImporter(const UioNode& core)
{
    if (core.isAllMemory)
        return;
    auto device = std::make_shared<const DeviceNode>(openRootsDevice(core.path));
    // Without an argument, a kernel that knows the call says EFAULT and logs nothing.
    if (tryIoctl(device->fd(), kMap, nullptr) == EFAULT)
        device_ = std::move(device);
}

std::shared_ptr<DmaBuffer> DmaBufImporter::import(int fd, std::shared_ptr<const void> owner)
{
    if (const auto addresses = OwnDmaBuf::handToCore(fd))
        return std::make_shared<ImportedBuffer>(*addresses, std::move(owner));
    if (!device_ || refused_)
        return nullptr;

    // The kernel tells mappings apart by the descriptor's number, and a frame may be sent twice.
    UniqueFd own(::fcntl(fd, F_DUPFD_CLOEXEC, 0));
    MapRequest request{.fd = own.get()};
    refused_ = device_->tryCall(kMap, request) != 0;
    if (refused_)
        return nullptr;
    return std::make_shared<MappedBuffer>(
        device_, std::move(own), ByteRange{request.address, request.bytes}, std::move(owner));
}

} // namespace axv
