#pragma once

#include <functional>
#include <optional>

#include "fpga/backend/uio/range_lock.h"

namespace axv {

/// While it lives, any element of this process can learn where a DMA-BUF of ours lies.
class OwnDmaBuf {
public:
    /// `clean` writes the CPU's cache back, if the DMA-BUF's own sync calls do not.
    OwnDmaBuf(int fd, ByteRange addresses, std::function<void()> clean = {});
    ~OwnDmaBuf();
    OwnDmaBuf(const OwnDmaBuf&) = delete;
    OwnDmaBuf& operator=(const OwnDmaBuf&) = delete;

    /// Makes one ready for a core to read, under any descriptor. Empty if it is not ours.
    static std::optional<ByteRange> handToCore(int fd);

private:
    std::optional<ino_t> inode_;
    ByteRange addresses_;
    std::function<void()> clean_;
};

} // namespace axv
