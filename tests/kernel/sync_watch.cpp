#include "tests/kernel/sync_watch.h"

#include <cerrno>
#include <cstdarg>
#include <mutex>
#include <utility>

#include <linux/dma-buf.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace axv::test {

namespace {

std::mutex syncWatcherMutex;
SyncWatcher syncWatcher;
std::mutex drmDriverMutex;
DrmDriver drmDriver;

} // namespace

void watchSyncs(SyncWatcher watcher)
{
    const std::lock_guard lock(syncWatcherMutex);
    syncWatcher = std::move(watcher);
}

void answerDrmCalls(DrmDriver driver)
{
    const std::lock_guard lock(drmDriverMutex);
    drmDriver = std::move(driver);
}

} // namespace axv::test

/// Stands in front of the C library's.
extern "C" [[gnu::visibility("default")]] int ioctl(int fd, unsigned long request, ...) noexcept
{
    va_list rest;
    va_start(rest, request);
    void* argument = va_arg(rest, void*);
    va_end(rest);
    if (request == DMA_BUF_IOCTL_SYNC) {
        const std::lock_guard lock(axv::test::syncWatcherMutex);
        if (axv::test::syncWatcher)
            axv::test::syncWatcher(fd, static_cast<dma_buf_sync*>(argument)->flags);
    }
    if (_IOC_TYPE(request) == 'd') {
        const std::lock_guard lock(axv::test::drmDriverMutex);
        if (axv::test::drmDriver) {
            errno = axv::test::drmDriver(fd, static_cast<uint32_t>(request), argument);
            return errno == 0 ? 0 : -1;
        }
    }
    return static_cast<int>(::syscall(SYS_ioctl, fd, request, argument));
}
