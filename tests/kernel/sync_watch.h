#pragma once

#include <cstdint>
#include <functional>

namespace axv::test {

using SyncWatcher = std::function<void(int fd, uint64_t flags)>;

/// From now on `watcher`, unless it is null, sees each DMA_BUF_IOCTL_SYNC of this process before
/// the kernel does. It is called by one thread at a time.
void watchSyncs(SyncWatcher watcher);

/// Returns 0, or the errno.
using DrmDriver = std::function<int(int fd, uint32_t request, void* argument)>;

/// From now on `driver`, unless it is null, gets each DRM call in place of the kernel, likewise.
void answerDrmCalls(DrmDriver driver);

} // namespace axv::test
