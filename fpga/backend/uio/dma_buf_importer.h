#pragma once

#include <memory>

#include "fpga/backend/uio/uio_node.h"
#include "fpga/cores/kit/dma_memory.h"

namespace axv {

/// Finds where a core can read a DMA-BUF. Mainline Linux never tells, so there only the DMA-BUFs
/// that this process has exported will do; linux-xlnx maps any that is contiguous.
class DmaBufImporter {
public:
    /// `core` is the one that will read.
    explicit DmaBufImporter(const UioNode& core);

    bool kernelMaps() const { return device_ != nullptr; }
    /// Null if it cannot. The buffer keeps `owner`.
    std::shared_ptr<DmaBuffer> import(int fd, std::shared_ptr<const void> owner);
    /// The kernel logs each refusal, so after one it is not asked again until this.
    void tryAgain() { refused_ = false; }

private:
    std::shared_ptr<const DeviceNode> device_;
    bool refused_ = false;
};

} // namespace axv
