#include "fpga/backend/uio/kernel_memory.h"

#include <algorithm>

#include "fpga/backend/uio/own_dma_buf.h"
#include "fpga/base/arithmetic.h"
#include "fpga/design/dma_reach.h"

namespace axv {

namespace {

class KernelBuffer : public DmaBuffer {
public:
    KernelBuffer(KernelPages pages, const std::shared_ptr<Guardian>& guardian)
        : DmaBuffer(pages.mapping.bytes(), pages.address), pages_(std::move(pages)),
          guardian_(guardian),
          known_(pages_.dmaBuf.get(), {address(), size()}, [this] { handOver(HandOver::ToDevice); })
    {
        // Its zeros may still be in the cache, and would one day fall on a picture.
        handOver(HandOver::ToDevice);
        guardian->hold(pages_.dmaBuf.get(), {address(), size()});
    }
    ~KernelBuffer() override
    {
        if (const auto guardian = guardian_.lock())
            guardian->drop(address());
    }

    int dmaBuf() const override { return pages_.dmaBuf.get(); }
    void beginCpuAccess(CpuAccess access) override
    {
        if (access != CpuAccess::Write)
            handOver(HandOver::ToCpu);
    }
    void endCpuAccess(CpuAccess access) noexcept override
    {
        if (access != CpuAccess::Read)
            pages_.handOver(HandOver::ToDevice);
    }

private:
    void handOver(HandOver direction) const
    {
        if (const int error = pages_.handOver(direction))
            throw Error::fromErrno(error, ErrorKind::Device, "Cannot sync a DMA buffer's cache");
    }

    KernelPages pages_;
    std::weak_ptr<Guardian> guardian_;
    OwnDmaBuf known_;
};

} // namespace

KernelPages takeWithin(const PageSource& source, size_t bytes,
                       const std::optional<std::vector<AddressRange>>& reach,
                       const std::string& dma)
{
    KernelPages first = source.take(bytes);
    const auto isInReach = [&](const KernelPages& pages) {
        return std::ranges::any_of(*reach, [&](const AddressRange& range) {
            return pages.address >= range.first && pages.address + bytes - 1 <= range.last;
        });
    };
    if (!reach || isInReach(first))
        return first;

    // CMA gives the lowest pages that fit, so those below the reach are held for a moment.
    constexpr size_t kMostHeld = 64;
    std::vector<KernelPages> held;
    try {
        for (uint64_t end = first.address + bytes;
             end - bytes < reach->back().first && held.size() < kMostHeld;) {
            const auto above =
                std::ranges::upper_bound(*reach, end - bytes, {}, &AddressRange::first);
            constexpr uint64_t kLargestFiller = uint64_t{64} << 20;
            if (above->first > end) {
                const uint64_t gap = std::min(above->first - end, kLargestFiller);
                held.push_back(source.take(roundUp(static_cast<size_t>(gap), pageBytes())));
            }
            KernelPages next = source.take(bytes);
            if (isInReach(next))
                return next;
            end = next.address + bytes;
            held.push_back(std::move(next));
        }
    } catch (const Error& error) {
        if (error.kind() != ErrorKind::NoSpace)
            throw;
    }
    throw Error(ErrorKind::NoSpace,
                "{} reaches only {}, but the free memory of {} is at 0x{:x}. Move the CMA area "
                "with cma=SIZE@ADDRESS on the kernel's command line, or widen the reach in "
                "Vivado's address editor.",
                dma, toString(*reach), source.title, first.address);
}

KernelMemory::KernelMemory(PageSource source, const Design& design, Endpoint dma)
    : source_(std::move(source)), reach_(reachOf(design, dma)), dma_(design.describe(dma)),
      guardian_(std::make_shared<Guardian>(design, dma))
{
}

std::shared_ptr<DmaBuffer> KernelMemory::allocate(size_t bytes)
{
    const size_t whole = roundUp(std::max<size_t>(bytes, 1), pageBytes());
    return std::make_shared<KernelBuffer>(takeWithin(source_, whole, reach_, dma_), guardian_);
}

} // namespace axv
