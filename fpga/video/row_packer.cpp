#include "fpga/video/row_packer.h"

#include <cstring>
#include <utility>

#include <hwy/cache_control.h>

#include "fpga/video/kernels/shuffle_kernel.h"
#include "fpga/video/kernels/tile.h"
#include "fpga/video/kernels/word_kernel.h"

namespace axv {

RowPacker::RowPacker(RowPlan plan, Stores stores) : plan_(std::move(plan))
{
    const RowPlan shortest = withShortestPeriod(plan_);
    // memcpy would not stream anything as short as a row.
    if (!plan_.isCopy() || stores == Stores::Streaming)
        kernel_ = compileShuffleKernel(shortest, stores);

    if (kernel_) {
        method_ = Method::Simd;
    } else if (plan_.isCopy()) {
        method_ = Method::Copy;
    } else {
        kernel_ = compileWordKernel(shortest);
        method_ = kernel_ ? Method::WordKernel : Method::Reference;
    }
}

void RowPacker::pack(const ConstBand& from, uint8_t* target) const
{
    if (kernel_)
        kernel_(from, target);
    else if (method_ == Method::Copy)
        std::memcpy(target, from[plan_.sources[0].row], plan_.rowBytes);
    else
        packReference(plan_, from, target);
}

void finishStreamingStores()
{
    hwy::FlushStream();
}

} // namespace axv
