#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <sys/types.h>

#include "fpga/base/unique_fd.h"

namespace axv {

/// 0, or the errno. Repeats a call that a signal has interrupted.
int tryIoctl(int fd, unsigned long request, void* argument);

/// An open character device, on which nothing blocks.
class DeviceNode {
public:
    /// Throws, saying what to do, if it is missing, forbidden, busy or no device at all.
    explicit DeviceNode(std::string path);

    const std::string& path() const { return path_; }
    int fd() const { return fd_.get(); }
    dev_t number() const { return number_; }

    /// 0, or the errno.
    template <typename Argument>
    int tryCall(unsigned long request, Argument& argument) const
    {
        return tryIoctl(fd(), request, &argument);
    }
    /// `action` completes "Cannot ...".
    template <typename Argument>
    void call(unsigned long request, Argument& argument, std::string_view action) const
    {
        if (const int error = tryCall(request, argument))
            fail(error, action);
    }
    [[noreturn]] void fail(int error, std::string_view action) const;

private:
    std::string path_;
    UniqueFd fd_;
    dev_t number_ = 0;
};

/// A shared mapping, which may outlive its descriptor.
class MemoryMapping {
public:
    MemoryMapping(int fd, size_t bytes, off_t offset, bool writable = true);
    MemoryMapping(MemoryMapping&& other) noexcept : bytes_(std::exchange(other.bytes_, {})) {}
    MemoryMapping& operator=(MemoryMapping&&) = delete;
    ~MemoryMapping();

    std::span<uint8_t> bytes() const { return bytes_; }

private:
    std::span<uint8_t> bytes_;
};

/// Where sysfs describes a character device.
std::string sysfsPathOf(dev_t number);
/// Its node under /dev; empty if sysfs does not know it.
std::string nodePathOf(dev_t number);
/// The nodes /dev/<stem>N, in the order of their numbers.
std::vector<std::string> numberedNodes(std::string_view stem);

} // namespace axv
