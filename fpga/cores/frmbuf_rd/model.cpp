#include "fpga/cores/frmbuf_rd/model.h"

#include <algorithm>
#include <utility>

#include "fpga/cores/frmbuf_rd/registers.h"

namespace axv::frmbuf_rd {

ReadModel::ReadModel(const ModelContext& context, frame_buffer::Config built)
    : ModelBase(context, kVariant, std::move(built)), Model(context.scheduler),
      clockHz_(context.wiring[0].clockHz), output_(context.scheduler)
{
}

void ReadModel::onCall(bool isNewLine)
{
    if (isNewLine) {
        band_.emplace(bus().layout(), call().width, call().layout->bandLines());
        packer_.emplace(*call().layout, bus().layout(), call().width);
    }
    linePeriod_ = timeOnBus(bus().beatsPerLine(call().width), clockHz_);
    dueAt_ = scheduler().now() + linePeriod_;
    line_ = 0;
    isPacked_ = false;
}

Nanoseconds ReadModel::nextWork() const
{
    return isReady() && !output_.stalled() ? dueAt_ : kNever;
}

void ReadModel::step()
{
    if (line_ == call().height) {
        if (output_.put(FrameEnd{}))
            finishCall();
        return;
    }

    const FrameView band = band_->view();
    if (!std::exchange(isPacked_, true)) {
        if (const auto rows = mapBand(line_, EmulatedMemory::Direction::Read)) {
            ConstBand source{};
            std::ranges::copy(*rows, source.begin());
            packer_->repackLine(source, band.band(0), line_);
        }
    }
    const size_t beats = bus().beatsPerLine(call().width);
    if (!output_.put(Run{.data = {band.row(0, line_ % band.height), beats * bus().beatBytes()},
                         .beats = beats,
                         .user = line_ == 0 ? kUserSof : uint8_t{0},
                         .last = true}))
        return;
    isPacked_ = false;
    if (++line_ < call().height)
        dueAt_ = scheduler().now() + linePeriod_;
}

} // namespace axv::frmbuf_rd
