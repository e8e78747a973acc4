#include "fpga/cores/vdma/read_model.h"

#include <algorithm>

namespace axv {

VdmaReadModel::VdmaReadModel(Scheduler& scheduler, EmulatedMemory& memory, const VdmaConfig& config)
    : VdmaChannelModel(scheduler, memory, config, VdmaDirection::Read), output_(scheduler)
{
}

void VdmaReadModel::onFrameSync()
{
    if (inFrame() && line_ < geometry().lines) {
        // The channel then stays silent until the sync after this one.
        flagSizeError(vdma::kSofEarly);
        endFrame();
        return;
    }
    if (inFrame())
        endFrame();
    beginFrame();
}

void VdmaReadModel::onFrameBegun()
{
    lineBeats_ = static_cast<size_t>(ceilDiv(geometry().lineBytes, config().beatBytes()));
    const Nanoseconds onBus(ceilDiv(uint64_t{lineBeats_} * std::nano::den, config().clockHz));
    linePeriod_ = std::max(onBus, leastLinePeriod_);
    dueAt_ = scheduler().now() + linePeriod_;
    line_ = 0;
}

Nanoseconds VdmaReadModel::nextTransfer() const
{
    return inFrame() && !output_.stalled() ? dueAt_ : kNever;
}

void VdmaReadModel::transfer()
{
    if (line_ < geometry().lines)
        sendLine();
    else if (output_.put(FrameEnd{}))
        endFrame();
}

void VdmaReadModel::sendLine()
{
    std::span<const uint8_t> data = mapLine(line_, 0, static_cast<size_t>(geometry().lineBytes));
    if (data.empty())
        return;
    if (const size_t whole = lineBeats_ * config().beatBytes(); data.size() < whole) {
        paddedLine_.assign(data.begin(), data.end());
        paddedLine_.resize(whole);
        data = paddedLine_;
    }

    noteData();
    const uint8_t user = line_ == 0 ? kUserSof : uint8_t{0};
    if (!output_.put(Run{.data = data, .beats = lineBeats_, .user = user, .last = true}))
        return;
    noteLine(line_);
    if (++line_ < geometry().lines)
        dueAt_ = scheduler().now() + linePeriod_;
}

} // namespace axv
