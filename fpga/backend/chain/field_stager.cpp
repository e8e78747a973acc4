#include "fpga/backend/chain/field_stager.h"

#include <algorithm>

#include "fpga/transport/line_packer.h"

namespace axv {

FieldStager::FieldStager(const BusFormat& bus, const DmaTraits& dma, const VideoFormat& video,
                         const DmaReader& reader, DmaMemory& memory,
                         const ElementServices& services)
    : reader_(reader), memory_(memory), services_(services),
      layout_(dma.layoutFor(bus, *video.pixels)),
      picture_(dma.place(layout_, video.width, video.fieldHeight(), DmaTraits::Rows::OnCacheLines))
{
    reader_.check(picture_);
    if (memory.makesContentOnDemand() && dma.formats.empty() && dma.hasStride) {
        onDemand_ = std::make_shared<ConstFrameView>();
        LinePacker lines(bus, video);
        isCopy_ = lines.isCopy();
        stores_ = {memory.attachOnDemand(
            picture_.bytes(), [field = onDemand_, packer = std::move(lines),
                               stride = picture_.strides[0]](size_t offset, size_t bytes) mutable {
                return packer.pack(*field, static_cast<unsigned>(offset / stride)).first(bytes);
            })};
    } else {
        packer_.emplace(video.pixels->layout, layout_, video.width,
                        storesFor(layout_, video.width, video.height), services.threads);
        isCopy_ = dma.has(*video.pixels) || packer_->isCopy();
    }
}

DmaFrame FieldStager::inPlace(const ConstFrameView& field) const
{
    if (!isCopy_ || layout_.planeCount() > 1 || field.strides[0] <= 0)
        return {};
    StoredPicture picture = picture_;
    picture.strides[0] = static_cast<size_t>(field.strides[0]);
    const size_t bytes =
        picture.strides[0] * (picture.height - 1) + layout_.rowBytes(0, picture.width);
    DmaFrame frame{memory_.import({field.planes[0], bytes}, nullptr), picture};
    return frame.buffer && reader_.canTake(frame) ? frame : DmaFrame{};
}

void FieldStager::allocateStores(unsigned count)
{
    while (packer_ && stores_.size() < count)
        stores_.push_back(memory_.allocate(picture_.bytes()));
}

std::shared_ptr<DmaBuffer> FieldStager::freeStore() const
{
    const auto free = std::find_if(stores_.begin(), stores_.end(),
                                   [](const auto& store) { return store.use_count() == 1; });
    return free != stores_.end() ? *free : stores_.front();
}

DmaFrame FieldStager::stageZeros()
{
    const std::shared_ptr<DmaBuffer> store = freeStore();
    const ScopedCpuAccess access(*store, CpuAccess::Write);
    std::fill(access.bytes().begin(), access.bytes().end(), 0);
    return {store, picture_};
}

FieldStager::Staged FieldStager::stage(const ConstFrameView& field)
{
    if (DmaFrame frame = inPlace(field); frame.buffer)
        return {std::move(frame), true};

    const std::shared_ptr<DmaBuffer> store = freeStore();
    if (onDemand_) {
        *onDemand_ = field;
    } else {
        const ScopedCpuAccess access(*store, CpuAccess::Write);
        packer_->repack(field, picture_.in(access.bytes()));
    }
    services_.reporter.count(Tally::Copies, 1);
    services_.logCopy(isCopy_ ? "the DMA cannot read it at its address or stride"
                              : "its memory format is not the layout of TDATA");
    // Models move only while they are waited for.
    return {{store, picture_}, memory_.makesContentOnDemand()};
}

} // namespace axv
