#include "fpga/backend/uio/own_dma_buf.h"

#include <map>
#include <mutex>

#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>

namespace axv {

namespace {

/// Empty before Linux 5.3, where all DMA-BUFs share one inode.
std::optional<ino_t> inodeOf(int dmaBuf)
{
    struct statfs system {};
    struct stat status {};
    if (::fstatfs(dmaBuf, &system) != 0 || system.f_type != DMA_BUF_MAGIC ||
        ::fstat(dmaBuf, &status) != 0)
        return std::nullopt;
    return status.st_ino;
}

struct Exports {
    std::mutex mutex;
    std::map<ino_t, const OwnDmaBuf*> byInode;
};

Exports& exports()
{
    // Never destroyed, since a buffer may be dropped while the process exits.
    static auto* const all = new Exports;
    return *all;
}

} // namespace

OwnDmaBuf::OwnDmaBuf(int fd, ByteRange addresses, std::function<void()> clean)
    : inode_(inodeOf(fd)), addresses_(addresses), clean_(std::move(clean))
{
    const std::lock_guard guard(exports().mutex);
    if (inode_)
        exports().byInode[*inode_] = this;
}

OwnDmaBuf::~OwnDmaBuf()
{
    const std::lock_guard guard(exports().mutex);
    if (inode_)
        exports().byInode.erase(*inode_);
}

std::optional<ByteRange> OwnDmaBuf::handToCore(int fd)
{
    const auto inode = inodeOf(fd);
    const std::lock_guard guard(exports().mutex);
    const auto found = inode ? exports().byInode.find(*inode) : exports().byInode.end();
    if (found == exports().byInode.end())
        return std::nullopt;
    if (found->second->clean_)
        found->second->clean_();
    return found->second->addresses_;
}

} // namespace axv
