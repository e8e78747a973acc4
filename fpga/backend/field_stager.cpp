#include "fpga/backend/field_stager.h"

#include <algorithm>
#include <numeric>

#include "fpga/backend/line_packer.h"

namespace axv {

VdmaGeometry storeGeometry(const BusFormat& bus, const VideoFormat& video)
{
    constexpr uint64_t kLargestStride = 0xffff;
    const uint64_t lineBytes = uint64_t{bus.beatsPerLine(video.width)} * bus.beatBytes();
    const uint64_t stride = roundUp(lineBytes, kCacheLineBytes);
    return {lineBytes, stride <= kLargestStride ? stride : lineBytes, video.fieldHeight()};
}

uint64_t usualStride(const VdmaGeometry& geometry, const VdmaChannelConfig& channel)
{
    constexpr unsigned kUsualStrideBytes = 4;
    return roundUp(geometry.lineBytes, std::lcm(kUsualStrideBytes, channel.alignment()));
}

FieldStager::FieldStager(const BusFormat& bus, const VideoFormat& video, const VdmaReader& reader,
                         DmaMemory& memory, const Host& host)
    : reader_(reader), memory_(memory), host_(host), layout_(bus.layout()),
      geometry_(storeGeometry(bus, video))
{
    reader_.check(geometry_);
    packer_.emplace(video.pixels->layout, layout_, video.width,
                    storesFor(layout_, video.width, video.height), host.threads);
    isCopy_ = packer_->isCopy();
}

FieldStager::FieldStager(const BusFormat& bus, const VideoFormat& video, const VdmaReader& reader,
                         OnDemand onDemand, const Host& host)
    : reader_(reader), memory_(onDemand.memory), host_(host), layout_(bus.layout()),
      geometry_(storeGeometry(bus, video)), onDemand_(std::make_shared<ConstFrameView>())
{
    reader_.check(geometry_);
    LinePacker lines(bus, video);
    isCopy_ = lines.isCopy();
    auto packLine = [field = onDemand_, packer = std::move(lines),
                     stride = geometry_.stride](size_t offset, size_t bytes) mutable {
        return packer.pack(*field, static_cast<unsigned>(offset / stride)).first(bytes);
    };
    stores_ = {onDemand.memory.attachOnDemand(static_cast<size_t>(geometry_.bytes()),
                                              std::move(packLine))};
}

VdmaFrame FieldStager::inPlace(const ConstFrameView& field) const
{
    if (!isCopy_ || field.strides[0] <= 0)
        return {};
    const VdmaGeometry geometry{geometry_.lineBytes, static_cast<uint64_t>(field.strides[0]),
                                geometry_.lines};
    VdmaFrame frame{
        memory_.import({field.planes[0], static_cast<size_t>(geometry.bytes())}, nullptr), 0,
        geometry};
    return frame.buffer && reader_.canTake(frame) ? frame : VdmaFrame{};
}

void FieldStager::allocateStores(unsigned count)
{
    while (stores_.size() < count)
        stores_.push_back(memory_.allocate(static_cast<size_t>(geometry_.bytes())));
}

std::shared_ptr<DmaBuffer> FieldStager::freeStore()
{
    allocateStores(1);
    const auto free = std::find_if(stores_.begin(), stores_.end(),
                                   [](const auto& store) { return store.use_count() == 1; });
    return free != stores_.end() ? *free : stores_.front();
}

VdmaFrame FieldStager::stageZeros()
{
    const std::shared_ptr<DmaBuffer> store = freeStore();
    const ScopedCpuAccess access(*store, CpuAccess::Write);
    std::fill(access.bytes().begin(), access.bytes().end(), 0);
    return {store, 0, geometry_};
}

VdmaFrame FieldStager::stage(const ConstFrameView& field)
{
    if (VdmaFrame frame = inPlace(field); frame.buffer)
        return frame;

    const std::shared_ptr<DmaBuffer> store = freeStore();
    if (onDemand_) {
        *onDemand_ = field;
    } else {
        const ScopedCpuAccess access(*store, CpuAccess::Write);
        packer_->repack(field, {&layout_,
                                field.width,
                                geometry_.lines,
                                {access.bytes().data()},
                                {static_cast<ptrdiff_t>(geometry_.stride)}});
    }
    host_.reporter.count(Tally::Copies, 1);
    host_.logCopy(isCopy_ ? "the VDMA cannot read it at its address or stride"
                          : "its memory format is not the layout of TDATA");
    return {store, 0, geometry_};
}

} // namespace axv
