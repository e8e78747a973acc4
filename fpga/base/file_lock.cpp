#include "fpga/base/file_lock.h"

#include <cerrno>
#include <cstdint>
#include <mutex>
#include <set>
#include <utility>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statfs.h>

#include "fpga/base/error.h"

namespace axv {

namespace {

/// On an SMB share a lock makes other programs' reads and writes fail.
bool hasAdvisoryLocks(int fd)
{
    constexpr uint32_t kCifs = 0xff534d42;
    constexpr uint32_t kSmb2 = 0xfe534d42;
    struct statfs system {};
    if (::fstatfs(fd, &system) != 0)
        return false;
    const auto type = static_cast<uint32_t>(system.f_type);
    return type != kCifs && type != kSmb2;
}

/// The files that this process has marked, by device and inode.
class MarkedFiles {
public:
    /// Never destroyed, since an application may exit while a pipeline runs.
    static MarkedFiles& all()
    {
        static auto* const files = new MarkedFiles;
        return *files;
    }

    void add(int fd)
    {
        const std::scoped_lock lock(mutex_);
        files_.insert(identityOf(fd));
    }
    void remove(int fd)
    {
        const std::scoped_lock lock(mutex_);
        if (const auto file = files_.find(identityOf(fd)); file != files_.end())
            files_.erase(file);
    }
    bool has(int fd)
    {
        const std::scoped_lock lock(mutex_);
        return files_.contains(identityOf(fd));
    }

private:
    using Identity = std::pair<dev_t, ino_t>;

    static Identity identityOf(int fd)
    {
        struct stat status {};
        ::fstat(fd, &status);
        return {status.st_dev, status.st_ino};
    }

    std::mutex mutex_;
    std::multiset<Identity> files_;
};

} // namespace

FileLock::FileLock(int fd) : fd_(::fcntl(fd, F_DUPFD_CLOEXEC, 0))
{
    if (!fd_)
        return;
    MarkedFiles::all().add(fd);
    // This takes the place of any lock that the caller has.
    static_cast<void>(::flock(fd, hasAdvisoryLocks(fd) ? LOCK_SH | LOCK_NB : LOCK_UN));
}

FileLock::~FileLock()
{
    if (!fd_)
        return;
    // Closing would leave the lock to a child that was forked meanwhile.
    static_cast<void>(::flock(fd_.get(), LOCK_UN));
    MarkedFiles::all().remove(fd_.get());
}

FileLock claimForWriting(int fd, const std::string& name)
{
    if (MarkedFiles::all().has(fd) ||
        (hasAdvisoryLocks(fd) && ::flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK))
        throw Error(ErrorKind::Busy,
                    "Cannot write {}, which is being read or written. Choose another file.", name);
    return FileLock(fd);
}

} // namespace axv
