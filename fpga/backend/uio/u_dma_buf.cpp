#include "fpga/backend/uio/u_dma_buf.h"

#include <algorithm>
#include <filesystem>

#include <fcntl.h>
#include <sys/ioctl.h>

#include "fpga/backend/uio/own_dma_buf.h"
#include "fpga/base/error.h"
#include "fpga/base/folder.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/frames/dma_buf.h"

namespace axv {

namespace {

constexpr std::string_view kClass = "/sys/class/u-dma-buf";
/// From this sync_mode on, the module maps its memory uncached even without O_SYNC.
constexpr uint64_t kAlwaysUncached = 5;

struct ExportRequest {
    uint64_t openFlags;
    uint64_t bytes;
    uint64_t offset;
    uint64_t address;
    int fd;
};
constexpr unsigned long kExport = _IOWR('U', 10, ExportRequest);

/// 0, or the errno.
int exportRange(const DeviceNode& node, ByteRange range, UniqueFd& result)
{
    ExportRequest request{O_RDWR | O_CLOEXEC, range.bytes, range.start, 0, -1};
    const int error = node.tryCall(kExport, request);
    result = UniqueFd(error == 0 ? request.fd : -1);
    return error;
}

class CachedBuffer : public DmaBuffer {
public:
    CachedBuffer(MemoryMapping mapping, uint64_t address, RangeLock lock)
        : DmaBuffer(mapping.bytes(), address), lock_(std::move(lock)), mapping_(std::move(mapping))
    {
    }

private:
    RangeLock lock_;
    MemoryMapping mapping_;
};

class ExportedBuffer : public CachedBuffer {
public:
    ExportedBuffer(MemoryMapping mapping, uint64_t address, RangeLock lock, UniqueFd dmaBuf)
        : CachedBuffer(std::move(mapping), address, std::move(lock)), dmaBuf_(std::move(dmaBuf)),
          known_(dmaBuf_.get(), {address, size()})
    {
    }

    int dmaBuf() const override { return dmaBuf_.get(); }
    void beginCpuAccess(CpuAccess access) override { access_.emplace(dmaBuf(), access); }
    void endCpuAccess(CpuAccess /*access*/) noexcept override { access_.reset(); }

private:
    UniqueFd dmaBuf_;
    OwnDmaBuf known_;
    std::optional<ScopedDmaBufAccess> access_;
};

class SysfsSyncedBuffer : public CachedBuffer {
public:
    SysfsSyncedBuffer(MemoryMapping mapping, const MemoryDevice& device, uint64_t offset,
                      RangeLock lock)
        : CachedBuffer(std::move(mapping), device.addresses.start + offset, std::move(lock)),
          offset_(offset), forCpu_(open(device, "sync_for_cpu")),
          forDevice_(open(device, "sync_for_device"))
    {
    }

    void beginCpuAccess(CpuAccess access) override
    {
        if (!sync(forCpu_, access))
            throw Error::fromErrno(errno, ErrorKind::Device, "Cannot hand a u-dma-buf to the CPU");
    }
    void endCpuAccess(CpuAccess access) noexcept override { sync(forDevice_, access); }

private:
    static UniqueFd open(const MemoryDevice& device, const char* attribute)
    {
        const std::string path = device.cacheControl + "/" + attribute;
        const int fd = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
        if (fd < 0)
            throw Error::fromErrno(
                errno, ErrorKind::Device,
                fmt::format("This u-dma-buf exports no DMA-BUFs, as version 4.8 and newer do, so "
                            "its cache is kept through {}, which cannot be written",
                            path));
        return UniqueFd(fd);
    }

    /// Range and direction go in one word, since other processes use the same attributes.
    bool sync(const UniqueFd& attribute, CpuAccess access) const noexcept
    {
        constexpr uint64_t kToDevice = 1 << 2;
        constexpr uint64_t kFromDevice = 2 << 2;
        const uint64_t word = offset_ << 32 | size() |
                              (access == CpuAccess::Write ? kToDevice : 0) |
                              (access == CpuAccess::Read ? kFromDevice : 0) | 1;
        std::array<char, 24> text{};
        const size_t length = fmt::format_to_n(text.data(), text.size(), "{:#x}", word).size;
        return ::pwrite(attribute.get(), text.data(), length, 0) > 0;
    }

    uint64_t offset_;
    UniqueFd forCpu_;
    UniqueFd forDevice_;
};

} // namespace

std::vector<MemoryDevice> listUDmaBufs()
{
    std::vector<MemoryDevice> devices;
    for (const auto& entry : entriesOf(kClass)) {
        const std::string folder = entry;
        const auto address = readSysfsNumber(folder + "/phys_addr");
        const auto bytes = readSysfsNumber(folder + "/size");
        const bool cached = readSysfsNumber(folder + "/sync_mode") < kAlwaysUncached;
        if (address && bytes)
            devices.push_back(
                {"/dev" / entry.filename(), {*address, *bytes}, 0, cached ? folder : ""});
    }
    std::ranges::sort(devices, {}, &MemoryDevice::path);
    return devices;
}

MemoryDevice findUDmaBuf(const std::string& name)
{
    std::vector<std::string> names;
    for (const MemoryDevice& device : listUDmaBufs()) {
        names.push_back(std::filesystem::path(device.path).filename());
        if (name == names.back() || name == device.path)
            return device;
    }
    throw Error(ErrorKind::NotFound,
                "The u-dma-buf {} does not exist. {} Load the module u-dma-buf with a size for it, "
                "or reserve memory and name its UIO device in [memory]. To run without the board, "
                "set backend=emulation.",
                quote(name),
                names.empty() ? "There are none at all." : "There are " + join(names, ", ") + ".");
}

bool canExportDmaBufs(const DeviceNode& node)
{
    UniqueFd trial;
    return exportRange(node, {0, pageBytes()}, trial) == 0;
}

std::shared_ptr<DmaBuffer> mapUDmaBuf(const DeviceNode& node, const MemoryDevice& device,
                                      ByteRange range, bool exported, RangeLock lock)
{
    MemoryMapping mapping(node.fd(), static_cast<size_t>(range.bytes),
                          static_cast<off_t>(range.start));
    if (!exported)
        return std::make_shared<SysfsSyncedBuffer>(std::move(mapping), device, range.start,
                                                   std::move(lock));
    UniqueFd dmaBuf;
    if (const int error = exportRange(node, range, dmaBuf))
        node.fail(error, "export a DMA-BUF");
    return std::make_shared<ExportedBuffer>(std::move(mapping),
                                            device.addresses.start + range.start, std::move(lock),
                                            std::move(dmaBuf));
}

} // namespace axv
