#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fpga/backend/uio/guardian.h"
#include "fpga/backend/uio/page_source.h"
#include "fpga/cores/kit/dma_memory.h"

namespace axv {

/// Pages that lie wholly in one range of `reach`, if that is known. Throws, on behalf of the
/// channel `dma`, if `source` gives none.
KernelPages takeWithin(const PageSource& source, size_t bytes,
                       const std::optional<std::vector<AddressRange>>& reach,
                       const std::string& dma);

/// DMA memory that the kernel allocates buffer by buffer, each of which a guardian holds too.
class KernelMemory : public DmaMemory {
public:
    KernelMemory(PageSource source, const Design& design, Endpoint dma);

    std::shared_ptr<DmaBuffer> allocate(size_t bytes) override;
    std::shared_ptr<DmaBuffer> import(std::span<const uint8_t> /*bytes*/,
                                      std::shared_ptr<const void> /*owner*/) override
    {
        return nullptr;
    }
    bool exportsDmaBufs() const override { return true; }

    /// Call it once the channel is known to have halted. Otherwise the guardian sees to that.
    void dismissGuardian() { guardian_->dismiss(); }

private:
    PageSource source_;
    std::optional<std::vector<AddressRange>> reach_;
    std::string dma_;
    std::shared_ptr<Guardian> guardian_;
};

} // namespace axv
