#include "fpga/frames/dma_buf.h"

#include <linux/dma-buf.h>
#include <sys/ioctl.h>

#include "fpga/base/device_node.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

int synchronise(int fd, uint64_t edge, CpuAccess access)
{
    dma_buf_sync request{edge | (access != CpuAccess::Write ? DMA_BUF_SYNC_READ : 0) |
                         (access != CpuAccess::Read ? DMA_BUF_SYNC_WRITE : 0)};
    return fd < 0 ? 0 : tryIoctl(fd, DMA_BUF_IOCTL_SYNC, &request);
}

} // namespace

ScopedDmaBufAccess::ScopedDmaBufAccess(int fd, CpuAccess access) : fd_(fd), access_(access)
{
    if (const int error = synchronise(fd_, DMA_BUF_SYNC_START, access_))
        throw Error::fromErrno(error, ErrorKind::Device, "Cannot hand a DMA-BUF to the CPU");
}

ScopedDmaBufAccess::~ScopedDmaBufAccess()
{
    synchronise(fd_, DMA_BUF_SYNC_END, access_);
}

} // namespace axv
