#include "fpga/base/device_node.h"

#include <filesystem>
#include <map>

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "fpga/base/error.h"
#include "fpga/base/file_content.h"
#include "fpga/base/folder.h"
#include "fpga/base/text.h"

namespace axv {

int tryIoctl(int fd, unsigned long request, void* argument)
{
    while (::ioctl(fd, request, argument) < 0) {
        if (errno != EINTR)
            return errno;
    }
    return 0;
}

DeviceNode::DeviceNode(std::string path) : path_(std::move(path))
{
    struct stat status {};
    if (::stat(path_.c_str(), &status) != 0)
        fail(errno, "open it");
    if (!S_ISCHR(status.st_mode))
        throw Error(ErrorKind::Settings,
                    "{} is not a device. To use a stream file, set location instead.",
                    quote(path_));
    number_ = status.st_rdev;

    const int fd = ::open(path_.c_str(), O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd < 0)
        fail(errno, "open it");
    fd_ = UniqueFd(fd);
}

void DeviceNode::fail(int error, std::string_view action) const
{
    const std::string name = quote(path_);
    if (!fd_ && (error == ENOENT || error == ENODEV || error == ENXIO))
        throw Error(ErrorKind::NotFound,
                    "The device {} does not exist. Check that the bitstream and its driver are "
                    "loaded; `axivideo devices` lists what there is.",
                    name);
    if (!fd_ && (error == EACCES || error == EPERM))
        throw Error(ErrorKind::Permission,
                    "There is no permission to open the device {}. Join the group that owns it, "
                    "which is usually video, and log in again.",
                    name);
    if (error == ENODEV)
        throw Error(ErrorKind::NotFound,
                    "The device {} has been removed, or its driver has been unbound.", name);
    if (error == EBUSY)
        throw Error(ErrorKind::Busy,
                    "The device {} is busy: cannot {}. Stop the other element or program that "
                    "uses it; `fuser -v` names the program.",
                    name, action);
    if (error == ENOMEM)
        throw Error(ErrorKind::NoSpace,
                    "The device {} is out of memory: cannot {}. Raise cma= on the kernel's "
                    "command line, or use a smaller picture.",
                    name, action);
    throw Error::fromErrno(error, ErrorKind::Device, fmt::format("{}: cannot {}", name, action));
}

MemoryMapping::MemoryMapping(int fd, size_t bytes, off_t offset, bool writable)
{
    const int protection = writable ? PROT_READ | PROT_WRITE : PROT_READ;
    void* start = ::mmap(nullptr, bytes, protection, MAP_SHARED, fd, offset);
    if (start == MAP_FAILED)
        throw Error::fromErrno(errno, ErrorKind::Device, "Cannot map a device's memory");
    bytes_ = {static_cast<uint8_t*>(start), bytes};
}

MemoryMapping::~MemoryMapping()
{
    if (!bytes_.empty())
        ::munmap(bytes_.data(), bytes_.size());
}

std::string sysfsPathOf(dev_t number)
{
    return fmt::format("/sys/dev/char/{}:{}", major(number), minor(number));
}

std::string nodePathOf(dev_t number)
{
    constexpr std::string_view kKey = "DEVNAME=";
    const std::string properties = textOf(sysfsPathOf(number) + "/uevent");
    for (const std::string_view line : split(properties, '\n')) {
        if (line.starts_with(kKey))
            return fmt::format("/dev/{}", line.substr(kKey.size()));
    }
    return {};
}

std::vector<std::string> numberedNodes(std::string_view stem)
{
    std::map<uint64_t, std::string> byNumber;
    for (const auto& entry : entriesOf("/dev")) {
        const std::string name = entry.filename();
        if (!name.starts_with(stem))
            continue;
        if (const auto number = parseUnsigned(name.substr(stem.size())))
            byNumber[*number] = entry;
    }
    std::vector<std::string> paths;
    paths.reserve(byNumber.size());
    for (auto& entry : byNumber)
        paths.push_back(std::move(entry.second));
    return paths;
}

} // namespace axv
