#include "fpga/backend/uio/range_lock.h"

#include <algorithm>

#include <fcntl.h>

#include "fpga/base/error.h"
#include "fpga/base/file_content.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

static_assert(sizeof(off_t) == 8, "Locks and addresses in /dev/mem need _FILE_OFFSET_BITS=64.");

struct flock exclusive(uint64_t origin, ByteRange range)
{
    struct flock lock {};
    lock.l_type = F_WRLCK;
    lock.l_whence = SEEK_SET;
    lock.l_start = static_cast<off_t>(origin + range.start);
    lock.l_len = static_cast<off_t>(range.bytes);
    return lock;
}

/// The kernel does not say who holds a descriptor's lock, so its length is the process id.
ByteRange rangeOf(CorePart part)
{
    return {static_cast<uint64_t>(part) * kBytesPerPart, static_cast<uint64_t>(::getpid())};
}

std::string processOf(ByteRange lock)
{
    if (lock.bytes == static_cast<uint64_t>(::getpid()))
        return "another element of this process";
    const std::string name = firstLineOf(fmt::format("/proc/{}/comm", lock.bytes));
    return fmt::format("process {}{}", lock.bytes,
                       name.empty() ? "" : " (" + printable(name) + ")");
}

/// Whoever may open only one of a core's devices still meets the others on that one.
std::vector<RangeLock> openAliases(const UioNode& node)
{
    std::vector<RangeLock> locks;
    for (const std::string& path : node.aliases) {
        if (path == node.path || ::faccessat(AT_FDCWD, path.c_str(), R_OK | W_OK, AT_EACCESS) == 0)
            locks.emplace_back(node, path);
    }
    return locks;
}

} // namespace

RangeLock::RangeLock(const UioNode& core, const std::string& path)
    : RangeLock(path.empty() ? core.path : path)
{
    // All cores share /dev/mem. None has less than 128 bytes of it, and each needs four parts.
    if (core.isAllMemory)
        origin_ = core.address / 128 % (uint64_t{1} << 37) * (4 * kBytesPerPart);
}

bool RangeLock::take(ByteRange range)
{
    return tryLock(range, F_WRLCK);
}

bool RangeLock::share(ByteRange range)
{
    return tryLock(range, F_RDLCK);
}

bool RangeLock::tryLock(ByteRange range, short type)
{
    struct flock lock = exclusive(origin_, range);
    lock.l_type = type;
    if (::fcntl(node_.fd(), F_OFD_SETLK, &lock) == 0)
        return true;
    if (errno != EAGAIN && errno != EACCES)
        node_.fail(errno, "lock it");
    return false;
}

std::optional<ByteRange> RangeLock::obstacleIn(ByteRange range) const
{
    struct flock lock = exclusive(origin_, range);
    if (::fcntl(node_.fd(), F_OFD_GETLK, &lock) != 0)
        node_.fail(errno, "read its locks");
    if (lock.l_type == F_UNLCK)
        return std::nullopt;
    const uint64_t start = std::max(static_cast<uint64_t>(lock.l_start), origin_) - origin_;
    // No length means all the rest.
    return ByteRange{start,
                     lock.l_len > 0 ? static_cast<uint64_t>(lock.l_len) : range.end() - start};
}

CoreClaim::CoreClaim(const UioNode& node, CorePart part, const std::string& what)
    : locks_(openAliases(node))
{
    for (RangeLock& lock : locks_) {
        while (!lock.take(rangeOf(part))) {
            if (const auto other = lock.obstacleIn(rangeOf(part)))
                throw Error(ErrorKind::Busy, "{} ({}) is busy: {} drives it. Stop that first.",
                            what, node.path, processOf(*other));
        }
    }
}

std::optional<std::string> CoreClaim::holderOf(const UioNode& node, CorePart part)
{
    for (const RangeLock& lock : openAliases(node)) {
        if (const auto other = lock.obstacleIn(rangeOf(part)))
            return processOf(*other);
    }
    return std::nullopt;
}

} // namespace axv
